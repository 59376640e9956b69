// A child process that runs no file of the project needs no ticker, whose thread takes longer to start than Node does. So
// the process holds its mail, and only starts one when there is something to watch. If it ends before that, it saves the
// little that it knows by itself.

import type { Recording } from '../analysis/recording.js';
import type { Loader } from '../loader/loader.js';
import { Selector } from '../loader/selection.js';
import type { End } from '../profile/types.js';
import { gapMs } from '../runtime/gaps.js';
import { Gap, State } from '../runtime/layout.js';
import { holdMail, post, type Mail, type Unwatched } from '../runtime/mail.js';
import { Member } from '../supervisor/member.js';
import type { TickerConfig } from '../supervisor/plan.js';
import { shareable, withoutHome } from '../system/home.js';
import { now } from '../system/now.js';
import { clearMark, setMark } from '../system/parts-folder.js';
import { clearInterval, dateNow, liveModule, setInterval } from '../system/pristine.js';
import { STOP_SIGNALS } from '../system/processes.js';
import { less, processUsage } from '../system/usage.js';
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
    this.member = new Member(config.partsFolder, config.isDetached);
    holdMail((mail) => this.take(mail));
  }

  private take(mail: Mail): boolean {
    if (mail.type === 'thread') this.usage = processUsage();
    if (HELD.has(mail.type)) this.held.push(mail);
    else if (mail.type === 'end' && !this.mayHaveMissedFiles()) this.save(mail.ending);
    else if (!DROPPED.has(mail.type)) return this.wake();
    return true;
  }

  /** If so, the ticker's audit must say which. */
  private mayHaveMissedFiles(): boolean {
    const paths = (type: 'seen' | 'loaded'): string[] =>
      this.held.flatMap((mail) => (mail.type === type ? mail.paths : []));
    const [seen, selector] = [new Set(paths('seen')), new Selector(this.config.selection)];
    return paths('loaded').some((path) => !seen.has(path) && selector.isSelected(path));
  }

  private soFar(): Unwatched {
    const wallMs = now() - this.loader!.memory!.state[State.StartedAt];
    return { wallMs, idleMs: Math.min(wallMs, this.loop.idleTime), usage: this.usage };
  }

  /** Returns false, since the mail that woke it is still to be sent. */
  private wake(): false {
    const { address, config, loader } = this;
    holdMail(undefined);
    clearInterval(this.timer);
    const unwatched = loader && this.soFar();
    const start = (): void => {
      try {
        const handled = STOP_SIGNALS.filter((signal) => process.listenerCount(signal) > 0);
        new TickerThread(address).begin({ ...config, handled });
        clearMark(config.partsFolder, process.pid, 'dormant');
      } catch (error) {
        setMark(config.partsFolder, process.pid, 'refused', startFailure(error));
      }
      for (const mail of this.held.splice(0)) {
        post(address, mail.type === 'thread' ? { ...mail, unwatched } : mail);
      }
    };
    if (loader) loader.uncharged(start);
    else start();
    return false;
  }

  private save(ending: End): void {
    const { wallMs, idleMs, usage } = this.soFar();
    const { name, startUpMs } = this.held.find((mail) => mail.type === 'thread')!;
    const oursMs = gapMs(this.loader!.memory!.state, Gap.Rewriting, now());
    const recording: Recording = {
      command: shareable(this.config.command),
      cwd: this.config.selection.cwd,
      node: process.version,
      platform: `${process.platform}-${process.arch}`,
      startedAt: dateNow() - wallMs,
      ending,
      usage: less(processUsage(), usage),
      notes: [],

      units: [],
      threads: [
        {
          name: withoutHome(name),
          isMain: true,
          fromMs: 0,
          startUpMs,
          books: {
            wallMs,
            emptyMs: wallMs - oursMs,
            asleepMs: idleMs,
            oursMs,
            ...{ missedMs: 0, isSleepGuessed: false, probeMs: 0, pausedMs: 0, ticks: 0 },
          },
          history: { binMs: wallMs, bins: [], blocks: [] },
          samples: { frames: [], tallies: [], gcMs: 0, count: 0, outsideMs: 0, earlyOutsideMs: 0 },
          ...{ units: [], sites: [], calls: [], sections: [], spans: [], blockages: [] },
        },
      ],
    };
    this.member.save(recording);
    this.member.leave();
    // A later process may get the same id.
    clearMark(this.config.partsFolder, process.pid, 'dormant');
  }
}
