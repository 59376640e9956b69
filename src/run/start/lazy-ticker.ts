// A child process that runs no file of the project needs no ticker, whose thread takes longer to start than Node does. So
// the process holds its messages, and only starts one when there is something to watch. If it ends before that, it gives
// them to a recorder on its own thread.

import type { Loader } from '../loader/loader.js';
import type { End } from '../../profile/types.js';
import { Recorder } from '../recorder/recorder.js';
import { State } from '../runtime/layout.js';
import { holdMessages, post, type Message } from '../runtime/messages.js';
import { Participant, joinRun } from '../../supervise/owner/participant.js';
import type { TickerConfig } from '../../supervise/owner/plan.js';
import { now } from '../../system/now.js';
import { clearMark, setMark } from '../../system/parts-folder.js';
import { clearInterval, liveModule, setInterval } from '../../system/pristine.js';
import { STOP_SIGNALS } from '../../system/processes.js';
import { processUsage } from '../../system/usage.js';
import { TickerThread, newAddress, startFailure } from './ticker-thread.js';

/** A process that lives this long may well be killed, and only a ticker can save its figures then. */
const LONGEST_MS = 1000;

/** Messages that can wait, and those that are of no use until a file is profiled. Any other needs a ticker. */
const HELD = new Set<Message['type']>(['thread', 'seen', 'loaded', 'helper']);
const DROPPED = new Set<Message['type']>(['packages', 'leaving', 'handler', 'checkpoint']);

export class LazyTicker {
  readonly address = newAddress();
  /** It is set once the thread has been attached. */
  loader?: Loader;
  private readonly held: Message[] = [];
  private readonly participant: Participant;
  private readonly timer = setInterval(() => this.wake(), LONGEST_MS).unref();
  private readonly loop = liveModule('node:perf_hooks').performance.nodeTiming;
  private usage = processUsage();

  constructor(private readonly config: TickerConfig) {
    setMark(config.partsFolder, process.pid, 'lazy');
    this.participant = new Participant(joinRun(config.partsFolder, config.isDetached));
    holdMessages((message) => this.take(message));
  }

  private take(message: Message): boolean {
    if (message.type === 'thread') this.usage = processUsage();
    if (HELD.has(message.type)) this.held.push(message);
    else if (message.type === 'end') this.save(message.ending);
    else if (!DROPPED.has(message.type)) return this.wake();
    return true;
  }

  /** Gives up the messages, with what the process knows by itself of the time so far. */
  private release(): Message[] {
    const wallMs = now() - (this.loader?.memory!.state[State.StartedAt] ?? now());
    const unwatched = { wallMs, idleMs: Math.min(wallMs, this.loop.idleTime), usage: this.usage };
    return this.held
      .splice(0)
      .map((message) => (message.type === 'thread' ? { ...message, unwatched } : message));
  }

  /** Returns false, since the message that woke it is still to be sent. */
  private wake(): false {
    const { address, config, loader } = this;
    holdMessages(undefined);
    clearInterval(this.timer);
    const held = this.release();
    const start = (): void => {
      try {
        const handled = STOP_SIGNALS.filter((signal) => process.listenerCount(signal) > 0);
        new TickerThread(address).begin({ ...config, handled });
        clearMark(config.partsFolder, process.pid, 'lazy');
      } catch (error) {
        setMark(config.partsFolder, process.pid, 'refused', startFailure(error));
      }
      for (const message of held) post(address, message);
    };
    if (loader) loader.uncharged(start);
    else start();
    return false;
  }

  private save(ending: End): void {
    const recorder = new Recorder(this.config);
    for (const message of this.release()) recorder.receive(message);
    this.participant.save(recorder.audited(recorder.record(ending)));
    this.participant.leave();
    // A later process may get the same id.
    clearMark(this.config.partsFolder, process.pid, 'lazy');
  }
}
