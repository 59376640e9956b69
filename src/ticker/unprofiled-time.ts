// Finds who took the time that none of a thread's own lines did: a package, the garbage collector, or Node itself. It runs
// V8's sampler when that is worth its cost, and hands each round of samples to owners.ts.

import { inGap } from '../runtime/gaps.js';
import { Flag, Gap, State, counterOf, type Memory } from '../runtime/layout.js';
import type { Ledger } from '../runtime/ledger.js';
import { now } from '../system/now.js';
import { Dwells, IN_GAP } from './dwells.js';
import type { EngineLink } from './engine-link.js';
import { EngineSampler } from './engine-sampler.js';
import type { Owners } from './owners.js';
import type { Sleeper } from './sleeper.js';
import { booksOf } from './thread-figures.js';

/** Until a thread with no packages has been busy for this long, V8's sampler would cost more than it could tell. */
const SAMPLE_AFTER_MS = 100;

export class UnprofiledTime {
  readonly engine: EngineSampler;
  private readonly memory: Memory;
  private readonly dwells = new Dwells();
  /** The time outside any line while V8's sampler was on, and what it was in all when this round began. */
  private sampledOutsideMs = 0;
  private outsideBefore = 0;
  /** The time outside any line before the sampler first started, if no package can have taken it. */
  private earlyOutsideMs?: number;

  constructor(
    link: EngineLink,
    threadId: number,
    private readonly ledger: Ledger,
    private readonly sleeper: Sleeper,
    private readonly owners: Owners,
  ) {
    this.memory = ledger.memory;
    this.engine = new EngineSampler(
      link,
      threadId,
      this.memory.state,
      () => {
        this.outsideBefore = this.busyOutsideMs();
        this.earlyOutsideMs ??=
          this.memory.flags[Flag.HasPackages] === 1 ? 0 : this.outsideBefore + this.sleeper.overdueMs();
      },
      (profile, offsetMs) => {
        this.owners.addRound(profile, offsetMs, this.dwells);
        this.dwells.forget();
        this.sampledOutsideMs += Math.max(0, this.busyOutsideMs() - this.outsideBefore);
      },
    );
  }

  /** Whether a thread that has worked for `workMs` is worth sampling. */
  isWorthSampling(workMs: number): boolean {
    return this.memory.flags[Flag.HasPackages] === 1 || workMs + this.sleeper.overdueMs() > SAMPLE_AFTER_MS;
  }

  followDwell(time: number, running: number): void {
    const { state } = this.memory;
    const site = inGap(state, Gap.Rewriting) || inGap(state, Gap.Paused) ? IN_GAP : running;
    this.dwells.follow(time, site, counterOf(this.memory, site));
  }

  /**
   * The time in Node's own code: what was sampled outside any line, less the packages. If there is much of it, we
   * assume that the time outside any line before the sampler started was Node's too.
   */
  nodeMs(outsideMs: number): number {
    const sampledMs = Math.min(outsideMs, this.sampledOutsideMs) - this.owners.outsideMs;
    const earlyMs = sampledMs > SAMPLE_AFTER_MS / 4 ? (this.earlyOutsideMs ?? 0) : 0;
    return Math.min(outsideMs - this.owners.outsideMs, sampledMs + earlyMs);
  }

  private busyOutsideMs(): number {
    return (
      booksOf(this.ledger.closedCopy(now()), this.sleeper, this.owners.seenOutsideMs).outsideMs -
      this.memory.state[State.PausedMs]
    );
  }
}
