// A child process that runs no file of the project needs no ticker, whose thread takes longer to start than Node does. So
// the process holds its mail, and only starts one when there is something to watch. If it ends before that, it gives
// the mail to a recorder on its own thread.

import type { Loader } from '../loader/loader.js';
import type { End } from '../../profile/types.js';
import { Recorder } from '../recorder/recorder.js';
import { State } from '../runtime/layout.js';
import { holdMail, post, type Mail } from '../runtime/messages.js';
import { Member, joinRun } from '../../supervise/owner/participant.js';
import type { TickerConfig } from '../../supervise/owner/plan.js';
import { now } from '../../system/now.js';
import { clearMark, setMark } from '../../system/parts-folder.js';
import { clearInterval, liveModule, setInterval } from '../../system/pristine.js';
import { STOP_SIGNALS } from '../../system/processes.js';
import { processUsage } from '../../system/usage.js';
import { TickerThread, newAddress, startFailure } from './ticker-thread.js';

/** A process that lives this long may well be killed, and only a ticker can save its figures then. */
const LONGEST_MS = 1000;

/** Mail that can wait, and mail that is of no use until a file is profiled. Any other needs a ticker. */
const HELD = new Set<Mail['type']>(['thread', 'seen', 'loaded', 'helper']);
const DROPPED = new Set<Mail['type']>(['packages', 'leaving', 'handler', 'checkpoint']);

export class DormantTicker {
  readonly address = newAddress();
  /** It is set once the thread has been attached. */
  loader?: Loader;
  private readonly held: Mail[] = [];
  private readonly member: Member;
  private readonly timer = setInterval(() => this.wake(), LONGEST_MS).unref();
  private readonly loop = liveModule('node:perf_hooks').performance.nodeTiming;
  private usage = processUsage();

  constructor(private readonly config: Omit<TickerConfig, 'address'>) {
    setMark(config.partsFolder, process.pid, 'dormant');
    this.member = new Member(joinRun(config.partsFolder, config.isDetached));
    holdMail((mail) => this.take(mail));
  }

  private take(mail: Mail): boolean {
    if (mail.type === 'thread') this.usage = processUsage();
    if (HELD.has(mail.type)) this.held.push(mail);
    else if (mail.type === 'end') this.save(mail.ending);
    else if (!DROPPED.has(mail.type)) return this.wake();
    return true;
  }

  /** Gives up the mail, with what the process knows by itself of the time so far. */
  private release(): Mail[] {
    const wallMs = now() - (this.loader?.memory!.state[State.StartedAt] ?? now());
    const unwatched = { wallMs, idleMs: Math.min(wallMs, this.loop.idleTime), usage: this.usage };
    return this.held.splice(0).map((mail) => (mail.type === 'thread' ? { ...mail, unwatched } : mail));
  }

  /** Returns false, since the mail that woke it is still to be sent. */
  private wake(): false {
    const { address, config, loader } = this;
    holdMail(undefined);
    clearInterval(this.timer);
    const held = this.release();
    const start = (): void => {
      try {
        const handled = STOP_SIGNALS.filter((signal) => process.listenerCount(signal) > 0);
        new TickerThread(address).begin({ ...config, handled });
        clearMark(config.partsFolder, process.pid, 'dormant');
      } catch (error) {
        setMark(config.partsFolder, process.pid, 'refused', startFailure(error));
      }
      for (const mail of held) post(address, mail);
    };
    if (loader) loader.uncharged(start);
    else start();
    return false;
  }

  private save(ending: End): void {
    const recorder = new Recorder(this.config);
    for (const mail of this.release()) recorder.receive(mail);
    this.member.save(recorder.audited(recorder.record(ending)));
    this.member.leave();
    // A later process may get the same id.
    clearMark(this.config.partsFolder, process.pid, 'dormant');
  }
}
