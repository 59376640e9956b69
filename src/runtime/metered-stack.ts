// The shadow stack under `--memory`. Each time the running site changes, the bytes since go to the site that ran.
//
// A reading costs as much as hundreds of statements, so a site that has long allocated nothing goes quiet, and there is
// none between two quiet sites. The usual paths here use only small integers: any other number may be an allocation.

import { HeapMeter, LARGE_BYTES } from './heap-meter.js';
import { Bytes, Flag, Link, MAX_SITES, STACK_BASE, State, type Memory } from './layout.js';
import { ShadowStack } from './stacks.js';

/** How many quiet sites may run between two readings. */
const TRAIL = 512;
/** A site is watched for this many stays after it allocates. */
const WATCHED_STAYS = 100;
/** A larger step may be that of a growing collection, whose next comes this many times later at most. */
const SMALL_BYTES = 512;
const PATIENCE = 4;
/** V8 allocates less than this when it compiles a function. */
const GROWING_BYTES = 500_000;
const LARGEST_COUNT = 1 << 27;

const perSite = (): Int32Array => new Int32Array(MAX_SITES);

export class MeteredStack extends ShadowStack {
  private readonly meter = new HeapMeter();
  private readonly quiet = new Uint8Array(MAX_SITES);
  private readonly stays = perSite();
  private readonly watchedUntil = perSite();
  private readonly allocatedAt = perSite();
  /** The reading of a site's last stay that allocated, and its bytes that are not yet in `Bytes.Earlier`. */
  private readonly usual = perSite();
  private readonly recent = perSite();
  private readonly trail = new Int32Array(TRAIL);
  private steps = 0;
  private running = 0;
  private isAside = true;
  /** What one reading allocates, and whether it was the same the last two times. */
  private cost = 0;
  private isCostSteady = false;

  constructor(private readonly memory: Memory) {
    super(memory.probes);
  }

  override enter(site: number, earlierMs: number): number {
    this.moveTo(site);
    return super.enter(site, earlierMs);
  }

  override at(slot: number, site: number): void {
    if (slot !== STACK_BASE) this.moveTo(site);
    this.probes[slot] = site;
  }

  override leave(slot: number, endsHit: boolean): number {
    this.moveTo(slot - 1 > STACK_BASE ? this.probes[slot - 1] : 0);
    return super.leave(slot, endsHit);
  }

  override stepAside(): void {
    this.read();
    this.isAside = true;
  }

  override stepBack(): void {
    if (this.isAside) this.read();
  }

  private moveTo(site: number): void {
    const { quiet, running } = this;
    if (quiet[running] === 1 && quiet[site] === 1 && this.steps < TRAIL && !this.isAside) {
      this.trail[this.steps++] = running;
    } else {
      this.read();
    }
    this.running = site;
  }

  private read(): void {
    const { running, steps } = this;
    const reading = this.meter.next();
    const isUncounted = this.isAside || this.memory.flags[Flag.Paused] === 1;
    this.steps = 0;
    this.isAside = false;
    if (isUncounted) return;
    const bytes = reading === this.cost ? 0 : this.withoutCost(reading);
    if (steps > 0) {
      if (bytes > 0) this.wake(steps, bytes);
      return;
    }
    const stays = this.stays[running] < LARGEST_COUNT ? ++this.stays[running] : LARGEST_COUNT;
    if (bytes > 0) {
      // One reading in several hundred wastes the end of a page, so a small step alone is no allocation.
      const isAlone = bytes < SMALL_BYTES && stays - this.allocatedAt[running] > WATCHED_STAYS;
      this.allocatedAt[running] = stays;
      this.watch(running, bytes < SMALL_BYTES ? 0 : PATIENCE * stays);
      if (!isAlone) this.charge(running, bytes);
    } else if (running !== 0 && stays > WATCHED_STAYS + this.watchedUntil[running]) {
      this.quiet[running] = 1;
    }
  }

  private withoutCost(reading: number): number {
    const { running, cost } = this;
    if (this.isCostSteady && reading === this.usual[running]) return reading - cost;
    this.cost = this.meter.next();
    this.isCostSteady = this.cost === cost;
    if (this.cost >= LARGE_BYTES) this.cost = cost;
    if (this.isCostSteady && reading > cost) this.usual[running] = reading;
    return reading - (cost > this.cost ? cost : this.cost);
  }

  private watch(site: number, stays: number): void {
    const until = this.stays[site] + stays;
    this.quiet[site] = 0;
    if (until > this.watchedUntil[site]) this.watchedUntil[site] = until < 2 ** 30 ? until : 2 ** 30;
  }

  private charge(site: number, bytes: number): void {
    const { bytes: table } = this.memory;
    const recent = this.recent[site] + bytes;
    const isUsual = this.recent[site] > 0 && recent < LARGEST_COUNT && bytes < LARGE_BYTES;
    if (recent >= LARGEST_COUNT) table.add(site, Bytes.Earlier, recent);
    this.recent[site] = recent < LARGEST_COUNT ? recent : 0;
    table.set(site, Bytes.Recent, this.recent[site]);
    // The table may have grown, or a large number been made.
    if (!isUsual) this.meter.next();
  }

  /** One of several quiet sites has allocated. All are watched again. */
  private wake(steps: number, bytes: number): void {
    const { links, probes, state } = this.memory;
    const line = links.get(this.running, Link.Line);
    let isOneLine = true;
    for (let step = 0; step <= steps; step++) {
      const site = step < steps ? this.trail[step] : this.running;
      // A large step may be that of a growing collection, whose next is as far off again.
      const hits = bytes < GROWING_BYTES ? 0 : probes[links.get(site, Link.Counter)] >>> 0;
      this.watch(site, 2 * hits);
      isOneLine &&= links.get(site, Link.Line) === line;
    }
    if (isOneLine && bytes >= SMALL_BYTES) this.charge(this.running, bytes);
    else state[State.UnplacedBytes] += bytes;
    this.meter.next();
  }
}
