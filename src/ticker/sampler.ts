import { TOP } from '../instrument/contract.js';
import { FIRST_SITE, Link, MAX_DEPTH, STACK_BASE, allocate, view } from '../runtime/layout.js';
import { Ledger, PART_OF_A_HIT } from '../runtime/ledger.js';

const READ_ATTEMPTS = 4;

/** The tick clock: reads another thread's shadow stack, and charges what it finds. */
export class Sampler {
  /** Ticks that found a profiled line running, and the time that they charged. */
  ticks = 0;
  tickedMs = 0;
  private readonly stack = new Int32Array(MAX_DEPTH);
  private readonly parts = new Int32Array(MAX_DEPTH);
  /** The frames as the ledger holds them, with each site's count: while that stays, it is the same hit. */
  private readonly sites = new Int32Array(MAX_DEPTH);
  private readonly counts = new Int32Array(MAX_DEPTH);

  constructor(private readonly ledger: Ledger) {}

  /** Returns the time that it charged to a line. */
  tick(time: number): number {
    const { ledger, stack, parts, sites, counts } = this;
    const depth = this.readStack();
    const { links } = ledger.memory;
    for (let level = 1; level <= depth; level++) {
      const site = links.get(stack[level], Link.Whole);
      parts[level] = site === stack[level] ? 0 : stack[level];
      stack[level] = site;
    }
    const common = Math.min(depth, ledger.depth);
    let same = 0;
    while (
      same < common &&
      stack[same + 1] === sites[same + 1] &&
      this.countOf(stack[same + 1]) === counts[same + 1]
    ) {
      same++;
    }
    ledger.closeTo(same);
    for (let level = same + 1; level <= depth; level++) {
      sites[level] = stack[level];
      counts[level] = this.countOf(stack[level]);
      ledger.open(stack[level], PART_OF_A_HIT);
    }
    for (let level = 1; level <= depth; level++) ledger.setPart(level, parts[level]);
    const ms = ledger.advanceTo(time);
    if (ms > 0) this.ticks++;
    this.tickedMs += ms;
    return ms;
  }

  /**
   * A first read waits for cache lines while the script runs on, so it may pair a depth with a later site.
   * A second read straight after finds the lines at hand and is of one instant. Agreement is not insisted
   * on, since waiting for a still stack would favour slow statements.
   */
  private readStack(): number {
    const { stack } = this;
    const { probes } = this.ledger.memory;
    let depth = 0;
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      const top = Atomics.load(probes, TOP);
      depth = Math.min(top - STACK_BASE, MAX_DEPTH - 1);
      for (let level = depth; level > 0; level--) stack[level] = probes[STACK_BASE + level];
      if (attempt > 0 && Atomics.load(probes, TOP) === top) break;
    }
    return depth;
  }

  private countOf(site: number): number {
    const { probes, links } = this.ledger.memory;
    return site === 0 ? 0 : probes[links.get(site, Link.Counter)];
  }
}

/** A first tick takes half a millisecond to compile, which is a tenth of a short script. */
export function warmUpSampling(): void {
  const memory = view(allocate());
  const sampler = new Sampler(new Ledger(memory));
  memory.probes[STACK_BASE + 1] = FIRST_SITE;
  for (const depth of [1, 0]) {
    memory.probes[TOP] = STACK_BASE + depth;
    sampler.tick(depth);
  }
}
