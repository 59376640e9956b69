// Runs V8's sampler on a thread when that is worth its cost, and keeps its samples with what the ticks found meanwhile.
// They show who took the time that none of the thread's own lines did: a package, the garbage collector, or Node.

import { BLOCKED, type Samples } from '../../../analysis/recording.js';
import { firstIndex } from '../../../profile/sorted.js';
import { inGap } from '../../runtime/gaps.js';
import { Flag, Gap, State, Time, counterOf, type Memory } from '../../runtime/layout.js';
import { Accumulator } from '../../runtime/accumulator.js';
import { now } from '../../../system/now.js';
import type { HistoryWriter } from '../history.js';
import type { IdleDetector } from '../idle-detector.js';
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
  private readonly tree = new SampleTree();
  private readonly intervals = new SiteIntervals();
  /** When each situation of the ticks with no line began. */
  private situations: [from: number, index: number][] = [];
  private isPaused?: boolean;
  private outsideMs = 0;
  private outsideBefore = 0;
  private earlyOutsideMs?: number;

  constructor(
    link: EngineLink,
    threadId: number,
    private readonly memory: Memory,
    private readonly idleDetector: IdleDetector,
    isProfiled: (url: string) => boolean,
    /** Present on the sample clock, on which samples also write the thread's history. */
    private readonly historyWriter?: HistoryWriter,
  ) {
    this.engine = new EngineSampler(
      link,
      threadId,
      () =>
        INTERVAL_MS[
          historyWriter ? 'alone' : memory.flags[Flag.HasPackages] === 1 ? 'forPackages' : 'forTotals'
        ],
      memory.flags[Flag.IsProfiledByNode] === 0,
      memory.flags[Flag.IsCovered] === 1,
      memory.state,
      () => {
        this.outsideBefore = this.busyOutsideMs();
        this.earlyOutsideMs ??=
          memory.flags[Flag.HasPackages] === 1 ? 0 : this.outsideBefore + idleDetector.overdueMs();
      },
      (profile, offsetMs) => {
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
        this.outsideMs += Math.max(0, this.busyOutsideMs() - this.outsideBefore);
      },
    );
  }

  /** Whether a thread that has worked for `workMs` is worth sampling. */
  isWorthwhile(workMs: number): boolean {
    return (
      this.historyWriter !== undefined ||
      this.memory.flags[Flag.HasPackages] === 1 ||
      workMs + this.idleDetector.overdueMs() > SAMPLE_AFTER_MS
    );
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

  read(): Samples {
    return { ...this.tree.read(), outsideMs: this.outsideMs, earlyOutsideMs: this.earlyOutsideMs ?? 0 };
  }

  private busyOutsideMs(): number {
    const { state, times } = new Accumulator(this.memory).closedCopy(now());
    return state[State.EmptyMs] + times.get(0, Time.Self) - state[State.IdleMs] + this.idleDetector.missedMs;
  }
}
