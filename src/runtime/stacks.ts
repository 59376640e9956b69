// The shadow stack as the script's own thread changes it, on each clock.

import { TOP } from '../instrument/contract.js';
import { now } from '../system/now.js';
import { STACK_BASE, type Memory } from './layout.js';
import { Ledger, PART_OF_A_HIT } from './ledger.js';

/** On the tick clock, most probes do this inline. A slot is a frame's index in the buffer. */
export class ShadowStack {
  constructor(protected readonly probes: Int32Array) {}

  get top(): number {
    return this.probes[TOP];
  }

  siteAt(slot: number): number {
    return this.probes[slot];
  }

  enter(site: number, _earlierMs: number): number {
    const slot = this.probes[TOP] + 1;
    this.probes[slot] = site;
    this.probes[TOP] = slot;
    return slot;
  }

  at(slot: number, site: number, _earlierMs: number): void {
    this.probes[slot] = site;
  }

  /** Only the exact clock's probes call this. */
  part(_slot: number, _part: number): void {}

  /** Brings `State.Now` up to date. The ticker does that, unless the clock is exact. */
  catchUp(): void {}

  /** What is allocated from here until `stepBack`, or the next site, is ours. Only `--memory` minds. */
  stepAside(): void {}

  stepBack(): void {}

  /** Pops the frame and any above it. Returns what to give `enter` if the hit goes on later. */
  leave(slot: number, _endsHit: boolean): number {
    this.probes[TOP] = slot - 1;
    return 0;
  }
}

/**
 * The exact clock. Each probe reads the time when it starts and again when it is done, so its own bookkeeping
 * is charged to no line. What is left between two probes is one read of the clock, which is calibrated.
 */
export class TimedStack extends ShadowStack {
  private readonly ledger: Ledger;
  private readonly readMs = costOfOneRead();

  constructor(memory: Memory) {
    super(memory.probes);
    this.ledger = new Ledger(memory);
  }

  override enter(site: number, earlierMs: number): number {
    const slot = super.enter(site, earlierMs);
    this.at(slot, site, earlierMs);
    return slot;
  }

  override at(slot: number, site: number, earlierMs: number): void {
    if (slot === STACK_BASE) return;
    const { ledger } = this;
    ledger.advanceTo(now(), this.readMs);
    this.probes[slot] = site;
    ledger.closeTo(slot - STACK_BASE - 1);
    while (ledger.depth < slot - STACK_BASE - 1) ledger.open(0, PART_OF_A_HIT);
    ledger.open(site, earlierMs);
    ledger.skipTo(now());
  }

  override part(slot: number, part: number): void {
    const { ledger } = this;
    ledger.advanceTo(now(), this.readMs);
    ledger.setPart(slot - STACK_BASE, part);
    ledger.skipTo(now());
  }

  override catchUp(): void {
    this.ledger.advanceTo(now());
  }

  override leave(slot: number, endsHit: boolean): number {
    const { ledger } = this;
    super.leave(slot, endsHit);
    ledger.advanceTo(now(), this.readMs);
    ledger.closeTo(slot - STACK_BASE);
    const hitMs = ledger.depth === slot - STACK_BASE ? ledger.close(endsHit) : PART_OF_A_HIT;
    ledger.skipTo(now());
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
