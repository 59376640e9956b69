// Counts the bytes that a thread allocates: what its heap and Buffers grew by, plus what collections freed meanwhile.

import type { GCProfilerResult } from 'node:v8';
import { liveModule } from '../../../system/pristine.js';
import { State } from '../layout.js';

/** If the heap grew by this much, or shrank, we ask V8 whether it collected garbage meanwhile. */
export const LARGE_BYTES = 1 << 15;
/** The reading of a step that was mostly V8's own work: collecting garbage, or making room for compiled code. */
export const LOST = -1;
/** The most that can be allocated between a reading and the question of what was collected before it. */
const ASKING_BYTES = 4096;

const PAGE_BYTES = 1 << 18;
/** From this size, the room that an object leaves empty at the end of a page is a large part of its reading. */
export const BULKY_BYTES = 4096;
/** Asking about collections leaks this much inside Node until a full collection, so we cause one now and then. */
const KEPT_BYTES = { question: 1000, collection: 8000 };
const LEAST_WORTH_COLLECTING = 2e6;

const sizeOf = ({ heapStatistics: heap }: GCProfilerResult['statistics'][0]['beforeGC']): number =>
  heap.usedHeapSize + heap.externalMemory;

/** An object that does not fit in a page goes to the next, and V8 counts the room that it left as used. */
export function mayHoldWaste(reading: number, usual: number): boolean {
  return reading > usual && reading < 2 * usual && usual <= PAGE_BYTES >> 1;
}

export class HeapMeter {
  /** The last reading that looked as if it held waste, but lay within one page. */
  withinPage = 0;
  private readonly v8 = liveModule('node:v8');
  private readonly statistics = this.v8.getHeapStatistics;
  private readonly spaces = this.v8.getHeapSpaceStatistics;
  private readonly collections = new this.v8.GCProfiler();
  private last = 0;
  private keptBytes = 0;
  private codeBytes = 0;

  constructor(
    private readonly collectGarbage: () => void,
    private readonly state: Float64Array,
  ) {
    this.codeGrowth();
    this.restart();
  }

  /**
   * The bytes since the last call. They include that call's own, which depend on how far V8 has compiled this.
   * `small` and `bulky` are readings that the same code has given before, or 0.
   */
  next(small = 0, bulky = 0): number {
    const size = this.size();
    const grown = size - this.last;
    this.last = size;
    const usual = grown < BULKY_BYTES ? small : bulky;
    if (mayHoldWaste(grown, usual) && this.beganPageWith(usual, grown)) return usual;
    return grown >= 0 && grown < LARGE_BYTES ? grown | 0 : this.withCollected(grown, size, bulky);
  }

  /** Whether the newest page holds about `bytes` and no more. If so, the rest of `grown` was the empty end of the last page. */
  private beganPageWith(bytes: number, grown: number): boolean {
    const young = this.spaces().find(({ space_name }) => space_name === 'new_space');
    const { space_size: size = 0, space_used_size: used = 0, space_available_size: free = 0 } = young ?? {};
    // The size may include a spare half.
    const perPage = ((used + free) / size) * PAGE_BYTES * (used + free < size / 2 ? 2 : 1);
    const didBegin = Math.abs((used % perPage) - bytes) < ASKING_BYTES;
    if (used % perPage >= grown) this.withinPage = grown | 0;
    this.last = Math.max(this.last, this.size());
    return didBegin;
  }

  private size(): number {
    const heap = this.statistics();
    this.state[State.HeapBytes] = heap.used_heap_size;
    return heap.used_heap_size + heap.external_memory;
  }

  /** Adds back what collections freed since the last reading. */
  private withCollected(grown: number, size: number, bulky: number): number {
    const { statistics } = this.collections.stop();
    let bytes = grown;
    for (let index = 0; index < statistics.length; index++) {
      const { beforeGC, afterGC } = statistics[index];
      const cameAfter = Math.abs(sizeOf(beforeGC) - size) < ASKING_BYTES;
      if (!cameAfter) bytes += sizeOf(beforeGC) - sizeOf(afterGC);
    }
    this.keptBytes += KEPT_BYTES.question + statistics.length * KEPT_BYTES.collection;
    if (this.keptBytes > Math.max(LEAST_WORTH_COLLECTING, size / 8)) {
      this.collectGarbage();
      this.keptBytes = 0;
    }
    const codeBytes = this.codeGrowth();
    this.restart();
    const isCode = codeBytes > 0.75 * bytes;
    if (bytes < LARGE_BYTES || isCode) return LOST;
    // The end of the last page may count too.
    return statistics.length > 0 && mayHoldWaste(bytes, bulky) ? bulky : bytes;
  }

  /** How much V8's compiler has allocated since the last call. It does so whichever line is running. */
  private codeGrowth(): number {
    const before = this.codeBytes;
    this.codeBytes = 0;
    for (const { space_name: name, space_used_size: used } of this.spaces()) {
      if (name.startsWith('code_') || name.startsWith('trusted_')) this.codeBytes += used;
    }
    return this.codeBytes - before;
  }

  private restart(): void {
    this.collections.start();
    this.last = this.size();
  }
}
