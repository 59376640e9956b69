import { FIRST_SITE, Flag, Link, type Memory } from '../runtime/layout.js';
import type { StackReader } from './stack-reader.js';

/**
 * Exact hits from 32-bit counters, which are the cheapest for V8 to add to. A counter needs more than a second
 * to wrap around, and the ticker calls `fold` ten times a second.
 */
export class Counters {
  private totals = new Float64Array(0);
  private skipped = new Float64Array(0);
  /** While paused: the hits when the pause began. */
  private frozen?: Float64Array;

  constructor(
    private readonly memory: Memory,
    private readonly stack: StackReader,
  ) {}

  fold(): void {
    const { probes, flags } = this.memory;
    const used = Atomics.load(flags, Flag.NextSite);
    if (used > this.totals.length) this.totals = extended(this.totals, used);
    const { totals } = this;
    for (let site = FIRST_SITE; site < used; site++) totals[site] += (probes[site] - totals[site]) >>> 0;
  }

  pause(): void {
    this.frozen ??= this.read();
  }

  pauseFromStart(): void {
    this.frozen = new Float64Array(0);
  }

  resume(): void {
    if (!this.frozen) return;
    const hits = this.read();
    this.skipped = this.derive().map((total, site) => total - hits[site]);
    this.frozen = undefined;
  }

  /** By site, the hits that fell in a pause. */
  inPauses(): Float64Array {
    const { frozen, skipped } = this;
    return frozen ? this.derive().map((total, site) => total - (frozen[site] ?? 0)) : skipped;
  }

  /** Hits by site. */
  read(): Float64Array {
    this.fold();
    if (this.frozen) return extended(this.frozen, this.totals.length);
    const hits = this.derive();
    this.skipped.forEach((count, site) => (hits[site] -= count));
    return hits;
  }

  /**
   * Works out each site's hits. Statements that always run one after another share the counter of the first. So a
   * site's hits are that counter, less the times that an earlier one of them threw or is still running.
   */
  private derive(): Float64Array<ArrayBuffer> {
    const { links } = this.memory;
    const { totals } = this;
    const running = new Float64Array(totals.length);
    for (const site of this.stack.allSites()) running[site]++;

    // Nested functions' sites lie among a run's, so each function has its own running sum.
    const stoppedIn = new Float64Array(totals.length);
    const stoppedBefore = new Float64Array(totals.length);
    return totals.map((_, site) => {
      if (site < FIRST_SITE) return 0;
      const owner = links.get(site, Link.Function);
      const counter = links.get(site, Link.Counter);
      stoppedBefore[site] = stoppedIn[owner];
      stoppedIn[owner] += links.get(site, Link.Abandoned) + running[site];
      const stopped = counter < site ? stoppedBefore[site] - stoppedBefore[counter] : 0;
      return Math.max(0, totals[counter] - stopped);
    });
  }
}

function extended(values: Float64Array, length: number): Float64Array<ArrayBuffer> {
  const longer = new Float64Array(length);
  longer.set(values);
  return longer;
}
