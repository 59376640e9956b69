// The shadow stack under `--memory`. Each time the running site changes, the bytes since go to the site that ran.
//
// A reading costs as much as hundreds of statements. So sites that have long allocated little or nothing are read in
// batches, whose bytes are shared out by what each allocates when it is read alone.

import { RUNNING } from '../instrument/contract.js';
import { Allocations, SMALL_BYTES, perSite } from './allocations.js';
import { BULKY_BYTES, HeapMeter, LARGE_BYTES, LOST, mayHoldWaste } from './heap-meter.js';
import { Flag, Link, SUSPENDED, State, type Memory } from './layout.js';
import { ShadowStack } from './stacks.js';

const LONGEST_BATCH = 2048;
/** A batch that allocates this many times what was expected has had a step of another kind. */
const SURPRISE = 4;
/** What V8 allocates as it compiles is a surprise too. It is less than this, at one time or as a share of the run. */
const COMPILING = { bytes: 300_000, share: 0.05 };
/** A collection's step is at most this many times the largest that was seen. */
const GROWTH = 8;
/** Watching is slow, so it goes on for no longer than the bytes at stake are worth. */
const BYTES_PER_STAY = 4;

export class MeteredStack extends ShadowStack {
  private readonly meter: HeapMeter;
  private readonly allocations: Allocations;
  private readonly credit: Int32Array;
  /** The reading of a site's last stay that allocated, and of its last that allocated much. */
  private readonly usual = perSite();
  private readonly bulky = perSite();
  /** The stays since the last reading. No more may join once there are `room`. */
  private readonly batch = new Int32Array(LONGEST_BATCH);
  private length = 1;
  private room = 0;
  /** How many more stays are each read alone, after a surprise. */
  private wary = 0;
  /** All that has been allocated, in words of 8 bytes, and the unplaced bytes that next call for watching. */
  private seenWords = 0;
  private watchAt = COMPILING.bytes;
  private isAside = true;
  /** What one reading allocates, and whether it was the same the last two times. */
  private cost = 0;
  private isCostSteady = false;

  constructor(
    private readonly memory: Memory,
    collectGarbage: () => void,
  ) {
    super(memory.probes);
    this.meter = new HeapMeter(collectGarbage);
    this.allocations = new Allocations(memory.bytes);
    this.credit = this.allocations.credit;
  }

  override enter(site: number, earlierMs: number): number {
    this.moveTo(site);
    return super.enter(site, earlierMs);
  }

  override at(slot: number, site: number): void {
    if (slot === SUSPENDED) return;
    this.moveTo(site);
    this.probes[RUNNING] = site;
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

  private restart(site: number): void {
    const running = this.batch[0];
    const reading =
      this.length > 1
        ? this.meter.next()
        : this.meter.next(this.allocations.isAllocating(running) ? 0 : this.cost, this.bulky[running]);
    if (!this.isAside && this.memory.flags[Flag.Paused] === 0) {
      if (reading > this.cost) this.seenWords = (this.seenWords + ((reading - this.cost) >> 3)) | 0;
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

  /** It may be a step of a growing collection, so the next is watched for. */
  private bookSurprise(bytes: number, expected: number): void {
    const { allocations, batch, length } = this;
    const { links, probes, state } = this.memory;
    const extra = Math.round(bytes - expected);
    allocations.share(batch, length, 1);
    const maker =
      this.onlyLineWith(0) ?? (extra >= COMPILING.bytes ? this.onlyLineWith(extra / GROWTH) : undefined);
    const unplaced = state[State.UnplacedBytes] + extra;
    if (maker === undefined) state[State.UnplacedBytes] = unplaced;
    else allocations.charge(maker, extra);

    this.wary = Math.min(extra, COMPILING.bytes) >> 2;
    const matters =
      extra >= COMPILING.bytes ||
      (extra >= BULKY_BYTES &&
        unplaced >= Math.max(this.watchAt, COMPILING.share * 8 * (this.seenWords >>> 0)));
    if (matters) this.watchAt = 1.5 * unplaced;
    for (let index = 0; matters && index < length; index++) {
      const hits = probes[links.get(batch[index], Link.Counter)] >>> 0;
      allocations.watch(batch[index], Math.min(2 * hits, Math.floor(unplaced / BYTES_PER_STAY)));
    }
  }

  /** A site of the batch that has made a step of at least `bytes`, if all such sites are on one line. */
  private onlyLineWith(bytes: number): number | undefined {
    const { links } = this.memory;
    let found: number | undefined;
    for (let index = 0; index < this.length; index++) {
      const site = this.batch[index];
      if (this.allocations.largest[site] < bytes) continue;
      if (links.get(site, Link.Line) !== links.get((found ??= site), Link.Line)) return undefined;
    }
    return found;
  }
}
