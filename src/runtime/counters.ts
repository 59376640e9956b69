import { FIRST_SITE, Flag, type Memory } from './layout.js';

/**
 * Exact hits from 32-bit counters, which are the cheapest for V8 to add to. A counter needs more than a second
 * to wrap around, and the ticker calls `fold` ten times a second.
 */
export class Counters {
  private totals = new Float64Array(0);
  private skipped = new Float64Array(0);
  /** While paused: the hits when the pause began. */
  private frozen?: Float64Array;

  constructor(private readonly memory: Memory) {}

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

  resume(): void {
    if (!this.frozen) return;
    const hits = this.read();
    this.skipped = this.totals.map((total, site) => total - hits[site]);
    this.frozen = undefined;
  }

  /** Hits by counter. */
  read(): Float64Array {
    this.fold();
    if (this.frozen) return extended(this.frozen, this.totals.length);
    const hits = this.totals.slice();
    this.skipped.forEach((count, site) => (hits[site] -= count));
    return hits;
  }
}

function extended(values: Float64Array, length: number): Float64Array<ArrayBuffer> {
  const longer = new Float64Array(length);
  longer.set(values);
  return longer;
}
