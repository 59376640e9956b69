// The shadow stack as the script's own thread changes it, on each clock.

import { Cell, Mark } from '../../instrument/contract.js';
import { now } from '../../system/now.js';
import { STACK_BASE, Slot, type Memory } from './layout.js';
import { Accumulator, REST_OF_A_HIT } from './accumulator.js';
import { unflagged } from './unguarded.js';

/** On the tick clock, most probes do this inline. A frame is known by its slot. */
export class ShadowStack {
  constructor(protected readonly probes: Int32Array) {}

  /** The first free slot. */
  get top(): number {
    return this.probes[Cell.Top];
  }

  /** The site that the top frame is at. */
  get running(): number {
    return this.probes[Cell.Running];
  }

  /** The site that called the frame in `slot`. */
  callerOf(slot: number): number {
    return unflagged(this.probes[slot]);
  }

  /** Marks what follows as work on the frame that is at `site`. Returns what to give to `unmark`, which belongs in a `finally`. */
  mark(site: number): number {
    const running = this.probes[Cell.Running];
    this.probes[Cell.Running] = Mark.InFrame - site;
    return running;
  }

  unmark(site: number): void {
    this.probes[Cell.Running] = site;
  }

  enter(site: number, _earlierMs: number): number {
    const { probes } = this;
    const caller = this.mark(site);
    const slot = probes[Cell.Top];
    probes[slot] = caller;
    probes[Cell.Top] = slot + 1;
    probes[Cell.Running] = site;
    return slot;
  }

  at(slot: number, site: number, _earlierMs: number): void {
    if (slot !== Slot.Suspended) this.probes[Cell.Running] = site;
  }

  /** Only the exact clock's probes call this. */
  lineCall(_slot: number, _lineCall: number): void {}

  /** Brings `State.Now` up to date. The ticker does that, unless the clock is exact. */
  catchUp(): void {}

  /**
   * Under `--memory`, what is allocated from here until `stepBack`, or the next site, is ours and is charged to no
   * line. The other modes do nothing.
   */
  stepAside(): void {}

  stepBack(): void {}

  /** Pops the frame and any above it. Returns what to give `enter` if the hit goes on later. */
  leave(slot: number, _endsHit: boolean): number {
    const { probes } = this;
    const caller = this.callerOf(slot);
    this.mark(probes[Cell.Running]);
    probes[Cell.Top] = slot;
    probes[Cell.Running] = caller;
    return 0;
  }
}

/**
 * The exact clock. Each probe reads the time when it starts and again when it is done, so its own bookkeeping
 * is charged to no line. What is left between two probes is one read of the clock, which is calibrated.
 */
export class TimedStack extends ShadowStack {
  private readonly accumulator: Accumulator;
  private readonly readMs = costOfOneRead();

  constructor(memory: Memory) {
    super(memory.probes);
    this.accumulator = new Accumulator(memory);
  }

  override enter(site: number, earlierMs: number): number {
    const slot = super.enter(site, earlierMs);
    this.at(slot, site, earlierMs);
    return slot;
  }

  override at(slot: number, site: number, earlierMs: number): void {
    if (slot === Slot.Suspended) return;
    const { accumulator } = this;
    accumulator.advanceTo(now(), this.readMs);
    this.probes[Cell.Running] = site;
    accumulator.closeTo(slot - STACK_BASE);
    while (accumulator.depth < slot - STACK_BASE) accumulator.open(0, REST_OF_A_HIT);
    accumulator.open(site, earlierMs);
    accumulator.skipTo(now());
  }

  override lineCall(slot: number, lineCall: number): void {
    if (slot === Slot.Suspended) return;
    const { accumulator } = this;
    accumulator.advanceTo(now(), this.readMs);
    accumulator.setLineCall(slot - STACK_BASE + 1, lineCall);
    accumulator.skipTo(now());
  }

  override catchUp(): void {
    this.accumulator.advanceTo(now());
  }

  override leave(slot: number, endsHit: boolean): number {
    const { accumulator } = this;
    super.leave(slot, endsHit);
    accumulator.advanceTo(now(), this.readMs);
    const depth = slot - STACK_BASE + 1;
    accumulator.closeTo(depth);
    const hitMs = accumulator.depth === depth ? accumulator.close(endsHit) : REST_OF_A_HIT;
    accumulator.skipTo(now());
    return hitMs;
  }
}

/** The quickest of several batches, since noise only ever adds. */
function costOfOneRead(): number {
  const READS = 1000;
  let least = Infinity;
  for (let batch = 0; batch < 60; batch++) {
    const start = now();
    for (let read = 1; read < READS; read++) now();
    least = Math.min(least, (now() - start) / READS);
  }
  return least;
}
