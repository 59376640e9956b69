// The shadow stack under `--memory`. Each time the running site changes, the bytes that were allocated since the last
// change go to the site that was running. docs/byte-estimator.md explains this folder.
//
// Reading the heap's size costs as much as hundreds of statements. So the stays of sites that are well known are read in
// batches, and a batch's bytes are shared out by what each site allocates when it is read alone.

import { Cell } from '../../../instrument/contract.js';
import { Allocations, SMALL_BYTES, perSite } from './allocations.js';
import { BULKY_BYTES, HeapMeter, LARGE_BYTES, LOST, mayHoldWaste } from './heap-meter.js';
import { Flag, Link, Slot, State, type Memory } from '../layout.js';
import { ShadowStack } from '../stacks.js';

const LONGEST_BATCH = 2048;
/** A batch that allocates this many times what was expected holds a step that we knew nothing of. */
const SURPRISE = 4;
/** After such a batch, one stay for each 4 unexpected bytes is read alone, up to this many. */
const MOST_WARY_STAYS = 75_000;
/** V8's compiler causes smaller surprises than this. */
const LARGE_SURPRISE_BYTES = 300_000;
/** A growing list's step is at most this many times the largest that was seen. */
const GROWTH = 8;

export class ByteStack extends ShadowStack {
  private readonly meter: HeapMeter;
  private readonly allocations: Allocations;
  private readonly credit: Int32Array;
  /** By site: its last reading that found any bytes, and its last that found a bulky object and no waste. */
  private readonly usual = perSite();
  private readonly bulky = perSite();
  /** The stays since the last reading. No more may join once there are `room`. */
  private readonly batch = new Int32Array(LONGEST_BATCH);
  private length = 1;
  private room = 0;
  /** How many more stays are each read alone, after a surprise. */
  private wary = 0;
  /** Whether linetick's own code has run since the last reading, so that the next must be thrown away. */
  private isAside = true;
  /** What one reading allocates, and whether it was the same the last two times. */
  private cost = 0;
  private isCostSteady = false;

  constructor(
    private readonly memory: Memory,
    collectGarbage: () => void,
  ) {
    super(memory.probes);
    this.meter = new HeapMeter(collectGarbage, memory.state);
    this.allocations = new Allocations(memory.bytes);
    this.credit = this.allocations.credit;
  }

  override enter(site: number, earlierMs: number): number {
    this.moveTo(site);
    return super.enter(site, earlierMs);
  }

  override at(slot: number, site: number): void {
    if (slot === Slot.Suspended) return;
    this.moveTo(site);
    this.probes[Cell.Running] = site;
  }

  override leave(slot: number, endsHit: boolean): number {
    this.moveTo(this.callerOf(slot));
    return super.leave(slot, endsHit);
  }

  override stepAside(): void {
    this.restart(this.batch[this.length - 1]);
    this.isAside = true;
    this.room = 0;
  }

  override stepBack(): void {
    if (this.isAside) this.restart(this.batch[0]);
  }

  private moveTo(site: number): void {
    const { credit, length } = this;
    if (length < this.room && credit[site] > 0) {
      credit[site]--;
      this.batch[length] = site;
      this.length = length + 1;
    } else {
      this.restart(site);
    }
  }

  /** Reads the heap, books what has ended, and begins a new batch with a stay at `site`. */
  private restart(site: number): void {
    const running = this.batch[0];
    const reading =
      this.length > 1
        ? this.meter.next()
        : this.meter.next(this.allocations.isAllocating(running) ? 0 : this.cost, this.bulky[running]);
    if (!this.isAside && this.memory.flags[Flag.Paused] === 0) {
      if (this.length > 1) this.bookBatch(reading);
      else this.bookStay(running, reading);
    }
    this.isAside = false;
    this.batch[0] = site;
    this.length = 1;
    if (this.wary > 0) this.wary--;
    this.room = this.wary === 0 && this.credit[site] > 0 ? LONGEST_BATCH : 0;
    if (this.credit[site] > 0) this.credit[site]--;
  }

  private bookStay(site: number, reading: number): void {
    if (reading === LOST) return;
    const bytes = reading === this.cost ? 0 : this.withoutCost(site, reading);
    if (this.allocations.record(site, bytes > 0 ? bytes : 0) || bytes >= LARGE_BYTES) this.meter.next();
  }

  /** A reading includes the bytes that reading allocates. If it is the site's usual one, those need not be measured again. */
  private withoutCost(site: number, reading: number): number {
    const { cost } = this;
    if (this.isCostSteady && reading === this.usual[site]) return reading - cost;
    this.measureCost();
    if (reading > cost && this.isCostSteady) this.usual[site] = reading;
    const isClean = reading === this.meter.withinPage || !mayHoldWaste(reading, this.bulky[site]);
    if (reading >= BULKY_BYTES && isClean) this.bulky[site] = reading;
    return reading - (cost > this.cost ? cost : this.cost);
  }

  private measureCost(): void {
    const cost = this.meter.next();
    this.isCostSteady = this.cost === cost;
    if (cost !== LOST && cost < LARGE_BYTES) this.cost = cost;
  }

  private bookBatch(reading: number): void {
    if (reading === this.cost) return;
    const { allocations, batch, length, cost } = this;
    const expected = allocations.expected(batch, length);
    const bytes = reading === LOST ? expected : reading - cost;
    if (bytes >= SURPRISE * expected + SMALL_BYTES) this.bookSurprise(bytes, expected);
    else if (bytes > 0 && expected > 0) allocations.share(batch, length, bytes / expected);
    this.meter.next();
  }

  /**
   * The unexpected bytes are placed if only one line of the batch can have made them. Either way, the stays that follow
   * are read alone, so that the line is caught if it does the same again. A large step that is not placed may be a
   * list that grows, whose next step is far off, so then each site of the batch is watched until that is due.
   */
  private bookSurprise(bytes: number, expected: number): void {
    const { allocations, batch, length } = this;
    const extra = Math.round(bytes - expected);
    const isLarge = extra >= LARGE_SURPRISE_BYTES;
    allocations.share(batch, length, 1);
    const maker = this.onlyLineThatMade(0) || (isLarge && this.onlyLineThatMade(extra / GROWTH));
    if (maker) allocations.chargeStep(maker, extra);
    else this.memory.state[State.UnplacedBytes] += extra;
    this.wary = Math.min(extra >> 2, MOST_WARY_STAYS);
    for (let index = 0; isLarge && !maker && index < length; index++) {
      allocations.watchForStep(batch[index], extra);
    }
  }

  /** A site of the batch that has made a step of at least `bytes` before, if all such sites are on one line. Or else 0. */
  private onlyLineThatMade(bytes: number): number {
    const { links } = this.memory;
    let found = -1;
    for (let index = 0; index < this.length; index++) {
      const site = this.batch[index];
      if (this.allocations.largest[site] < bytes) continue;
      if (found < 0) found = site;
      if (links.get(site, Link.Line) !== links.get(found, Link.Line)) return 0;
    }
    return Math.max(0, found);
  }
}
