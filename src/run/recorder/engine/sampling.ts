// Runs V8's sampler on a thread when that is worth its cost, and keeps its samples with what the ticks found meanwhile.
// They show who took the time that none of the thread's own lines did: a package, the garbage collector, or Node.

import { BLOCKED } from '../../../analysis/recording.js';
import { firstIndex } from '../../../profile/sorted.js';
import { inGap } from '../../runtime/gaps.js';
import { Flag, Gap, State, counterOf, type Memory } from '../../runtime/layout.js';
import type { HistoryWriter } from '../history.js';
import { SiteIntervals, IN_GAP } from './site-intervals.js';
import type { EngineLink } from './link.js';
import { SampleTree } from './sample-tree.js';
import { EngineSampler } from './sampler.js';

/** Until a thread with no packages has been busy for this long, V8's sampler would cost more than it could tell. */
const SAMPLE_AFTER_MS = 100;
/** Each sample interrupts the script. With no packages, samples only give the totals of garbage collection and Node's modules. */
const INTERVAL_MS = { alone: 1, forPackages: 2, forTotals: 8 };

export class Sampling {
  readonly engine: EngineSampler;
  readonly tree = new SampleTree();
  private readonly intervals = new SiteIntervals();
  /** When each situation of the ticks with no line began. */
  private situations: [from: number, index: number][] = [];
  private isPaused?: boolean;

  constructor(
    link: EngineLink,
    threadId: number,
    private readonly memory: Memory,
    isProfiled: (url: string) => boolean,
    /** Present on the sample clock, on which samples also write the thread's history. */
    private readonly historyWriter?: HistoryWriter,
  ) {
    const intervalMs = (): number =>
      INTERVAL_MS[historyWriter ? 'alone' : this.hasPackages ? 'forPackages' : 'forTotals'];
    this.engine = new EngineSampler(link, threadId, memory, intervalMs, (profile, offsetMs) => {
      const startMs = memory.state[State.StartedAt] - offsetMs;
      this.tree.add(
        profile,
        isProfiled,
        (ms) => this.intervals.at(ms + offsetMs),
        (ms) => this.situations[firstIndex(this.situations, ([from]) => from > ms + offsetMs) - 1]?.[1],
        historyWriter && { historyWriter, startMs },
      );
      this.intervals.forget();
      this.situations = this.situations.slice(-1);
    });
  }

  private get hasPackages(): boolean {
    return this.memory.flags[Flag.HasPackages] === 1;
  }

  /** Whether a thread that has worked for `workMs` is worth sampling. */
  isWorthwhile(workMs: number): boolean {
    return this.historyWriter !== undefined || this.hasPackages || workMs > SAMPLE_AFTER_MS;
  }

  /** `situation` and `blockingCall` are the indexes of those that the thread is in. */
  followSite(time: number, running: number, situation: number, blockingCall?: number): void {
    const { state } = this.memory;
    if (this.situations.at(-1)?.[1] !== situation) this.situations.push([time, situation]);
    const isBlocked = this.historyWriter && blockingCall !== undefined;
    // V8 only sums its samples by line over a whole round, so a round should not span the edge of a pause.
    if (this.historyWriter && this.isPaused !== inGap(state, Gap.Paused)) this.engine.endRound(time);
    this.isPaused = inGap(state, Gap.Paused);
    const site =
      inGap(state, Gap.Rewriting) || this.isPaused ? IN_GAP : isBlocked ? BLOCKED - blockingCall : running;
    this.intervals.follow(time, site, counterOf(this.memory, site));
  }
}
