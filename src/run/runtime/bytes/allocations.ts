// Keeps what each site has allocated under `--memory`, and decides from that how often the site must be read alone.
//
// This code runs between two readings of the heap, so it must not allocate. Apart from `expected` and `share`, it only
// uses small integers, because V8 may put any other number on the heap.

import { Bytes, MAX_SITES } from '../layout.js';
import type { Table } from '../table.js';

/** Each of a site's first stays is read alone, and so are as many after it begins to allocate. */
const WATCHED_STAYS = 100;
/** After that, at most this many stays pass between two readings. */
const MOST_UNREAD = 8191;
/** A site that allocates is read more often: at least once in 1/128 of its stays since it began to. */
const UNREAD_SHIFT = 7;
/** About this many of a site's latest readings say what to expect of it. Older ones fade. */
const SAMPLES = 128;
/** A larger step is not expected on every stay. It may be a list that grows, so the site is watched for the next. */
export const SMALL_BYTES = 512;
/** That watch lasts this many times the site's stays so far, or one stay for each 2 bytes of the step if that is less. */
const PATIENCE = 4;
/** Counts are kept below this, so that they stay small integers. */
const LARGEST_COUNT = 1 << 27;

export const perSite = (): Int32Array => new Int32Array(MAX_SITES);
const least = (a: number, b: number): number => (a < b ? a : b);

export class Allocations {
  /** How many more stays of each site may pass with no reading of their own. */
  readonly credit = perSite();
  /** The largest step that each site is known to have made. */
  readonly largest = perSite();
  private readonly stays = perSite();
  private readonly watchedUntil = perSite();
  private readonly allocatingSince = perSite();
  private readonly samples = perSite();
  private readonly sampledBytes = perSite();
  /** The bytes that are not yet in `Bytes.Earlier`. */
  private readonly recent = perSite();
  /** A pseudo-random number. */
  private chance = 1;

  constructor(private readonly table: Table) {}

  /** Whether the site's latest readings have found small steps. */
  isAllocating(site: number): boolean {
    return this.sampledBytes[site] > 0;
  }

  /** Books a stay that was read alone. Returns true if the booking itself may have allocated. */
  record(site: number, bytes: number): boolean {
    this.withdraw(site);
    const stays = ++this.stays[site];
    const isNew = bytes > 0 && !this.isAllocating(site);
    if (isNew) this.allocatingSince[site] = stays;
    if (isNew) this.watch(site, 0);
    if (bytes >= SMALL_BYTES) this.watchForStep(site, bytes);
    this.sample(site, bytes < SMALL_BYTES ? bytes : 0);
    if (stays > WATCHED_STAYS + this.watchedUntil[site]) this.relax(site, stays);
    return bytes > 0 && this.chargeStep(site, bytes);
  }

  /** Watches a site for long enough to catch the next growth of a list that has just grown by `bytes`. */
  watchForStep(site: number, bytes: number): void {
    this.watch(site, least(PATIENCE * this.stays[site], bytes >> 1));
  }

  /** Reads each of the site's next stays alone. */
  private watch(site: number, stays: number): void {
    this.withdraw(site);
    const until = this.stays[site] + least(stays, LARGEST_COUNT);
    if (until > this.watchedUntil[site]) this.watchedUntil[site] = until;
  }

  /** As `charge`, for bytes that the site is known to have made in one step. */
  chargeStep(site: number, bytes: number): boolean {
    if (bytes > this.largest[site]) this.largest[site] = least(bytes, LARGEST_COUNT);
    return this.charge(site, bytes);
  }

  /** Adds bytes to a site. Returns true if that itself may have allocated, by growing the table or making a large number. */
  charge(site: number, bytes: number): boolean {
    const recent = this.recent[site] + bytes;
    const isUsual = this.recent[site] > 0 && recent < LARGEST_COUNT;
    if (recent >= LARGEST_COUNT) this.table.add(site, Bytes.Earlier, recent);
    this.recent[site] = recent < LARGEST_COUNT ? recent : 0;
    this.table.set(site, Bytes.Recent, this.recent[site]);
    return !isUsual;
  }

  /** What the first `count` of these stays allocate, going by their sites' samples. */
  expected(sites: Int32Array, count: number): number {
    const { sampledBytes, samples } = this;
    let bytes = 0;
    for (let index = 0; index < count; index++) {
      const site = sites[index];
      if (sampledBytes[site] > 0) bytes += sampledBytes[site] / samples[site];
    }
    return bytes;
  }

  /** Charges each of those stays `scale` times what is expected of it. */
  share(sites: Int32Array, count: number, scale: number): void {
    const { sampledBytes, samples } = this;
    let owed = 0;
    for (let index = 0; index < count; index++) {
      const site = sites[index];
      if (sampledBytes[site] === 0) continue;
      owed += (scale * sampledBytes[site]) / samples[site];
      const bytes = owed | 0;
      owed -= bytes;
      this.charge(site, bytes);
    }
  }

  /** Credit counts as stays when it is given, so what is left of it is taken off again. */
  private withdraw(site: number): void {
    this.stays[site] -= this.credit[site];
    this.credit[site] = 0;
    if (this.stays[site] < LARGEST_COUNT) return;
    const shift = LARGEST_COUNT >> 1;
    this.stays[site] -= shift;
    this.watchedUntil[site] -= least(shift, this.watchedUntil[site]);
    this.allocatingSince[site] = 0;
  }

  private sample(site: number, bytes: number): void {
    this.sampledBytes[site] += bytes;
    if (++this.samples[site] < SAMPLES) return;
    this.samples[site] >>= 1;
    this.sampledBytes[site] >>= 1;
  }

  /**
   * Lets some of the site's next stays join batches. The longer it has been known, the more. The number is random, or a
   * line that allocates on every other pass could always be read on the same kind of pass.
   */
  private relax(site: number, stays: number): void {
    const allocating = stays - this.allocatingSince[site];
    const most = least(this.isAllocating(site) ? allocating >> UNREAD_SHIFT : stays >> 1, MOST_UNREAD);
    this.chance = (this.chance * 75 + 74) % 65537;
    this.credit[site] = this.chance % (most + 1);
    this.stays[site] += this.credit[site];
  }
}
