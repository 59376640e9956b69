// What each site has allocated under `--memory`, and from that, how closely it must be watched.
//
// Apart from `expected` and `share`, this uses only small integers: any other number may be an allocation.

import { Bytes, MAX_SITES } from './layout.js';
import type { Table } from './table.js';

/** A site is read at every stay for this many, at first and whenever it starts to allocate. */
const WATCHED_STAYS = 100;
/** Then it is read once in so many: at most this or its stays so far, and a small part of those in which it allocated. */
const MOST_UNREAD = 8191;
const UNREAD_SHIFT = 7;
/** About this many of a site's latest readings say what to expect of it. */
const SAMPLES = 128;
/** A larger step may be that of a growing collection, whose next comes this many times later at most,
 * and after fewer stays than it has bytes. */
export const SMALL_BYTES = 512;
const PATIENCE = 4;
const LARGEST_COUNT = 1 << 27;

export const perSite = (): Int32Array => new Int32Array(MAX_SITES);
const least = (a: number, b: number): number => (a < b ? a : b);

export class Allocations {
  /** How many more stays of each site may pass with no reading of their own. */
  readonly credit = perSite();
  /** Each site's largest step. */
  readonly largest = perSite();
  private readonly stays = perSite();
  private readonly watchedUntil = perSite();
  private readonly allocatingSince = perSite();
  private readonly samples = perSite();
  private readonly sampledBytes = perSite();
  /** The bytes that are not yet in `Bytes.Earlier`. */
  private readonly recent = perSite();
  private chance = 1;

  constructor(private readonly table: Table) {}

  /** Whether the site's latest readings have found small steps. */
  isAllocating(site: number): boolean {
    return this.sampledBytes[site] > 0;
  }

  /** Books a stay that was read alone. True if that may have allocated. */
  record(site: number, bytes: number): boolean {
    this.withdraw(site);
    const stays = ++this.stays[site];
    const isNew = bytes > 0 && !this.isAllocating(site);
    if (isNew) this.allocatingSince[site] = stays;
    if (isNew) this.watch(site, 0);
    if (bytes >= SMALL_BYTES) this.watch(site, least(PATIENCE * stays, bytes >> 1));
    this.sample(site, bytes < SMALL_BYTES ? bytes : 0);
    if (stays > WATCHED_STAYS + this.watchedUntil[site]) this.relax(site, stays);
    return bytes > 0 && this.charge(site, bytes);
  }

  /** Reads each of the site's next stays alone. */
  watch(site: number, stays: number): void {
    this.withdraw(site);
    const until = this.stays[site] + least(stays, LARGEST_COUNT);
    if (until > this.watchedUntil[site]) this.watchedUntil[site] = until;
  }

  /** True if that may have allocated: the table may have grown, or a large number been made. */
  charge(site: number, bytes: number): boolean {
    if (bytes > this.largest[site]) this.largest[site] = least(bytes, 2 ** 30);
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

  /** The number is drawn by chance, so that readings do not fall in step with a loop. */
  private relax(site: number, stays: number): void {
    const allocating = stays - this.allocatingSince[site];
    const most = least(this.isAllocating(site) ? allocating >> UNREAD_SHIFT : stays, MOST_UNREAD);
    this.chance = (this.chance * 75 + 74) % 65537;
    this.credit[site] = this.chance % (most + 1);
    this.stays[site] += this.credit[site];
  }
}
