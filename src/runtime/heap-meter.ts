// Counts the bytes that a thread allocates: what its heap and Buffers grew by, plus what collections freed meanwhile.

import type { GCProfilerResult } from 'node:v8';
import { liveModule } from '../system/pristine.js';

/** A step this large may hide a collection. Around a collection, a smaller one is V8's own bookkeeping. */
export const LARGE_BYTES = 1 << 15;
/** The most that can be allocated between a reading and the question of what was collected before it. */
const ASKING_BYTES = 2048;

const sizeOf = ({ heapStatistics: heap }: GCProfilerResult['statistics'][0]['beforeGC']): number =>
  heap.usedHeapSize + heap.externalMemory;

export class HeapMeter {
  private readonly v8 = liveModule('node:v8');
  private readonly statistics = this.v8.getHeapStatistics;
  private readonly collections = new this.v8.GCProfiler();
  private last = 0;

  constructor() {
    this.restart();
  }

  /** The bytes since the last call. They include that call's own, which depend on how far V8 has compiled this. */
  next(): number {
    const size = this.size();
    const grown = size - this.last;
    this.last = size;
    return grown >= 0 && grown < LARGE_BYTES ? grown | 0 : this.withCollected(grown);
  }

  private size(): number {
    const heap = this.statistics();
    return heap.used_heap_size + heap.external_memory;
  }

  private withCollected(grown: number): number {
    const { statistics } = this.collections.stop();
    let bytes = grown;
    for (let index = 0; index < statistics.length; index++) {
      const { beforeGC, afterGC } = statistics[index];
      const cameAfter = Math.abs(sizeOf(beforeGC) - this.last) < ASKING_BYTES;
      if (!cameAfter) bytes += sizeOf(beforeGC) - sizeOf(afterGC);
    }
    this.restart();
    return bytes < LARGE_BYTES ? 0 : bytes;
  }

  /** A collection in the middle of this would later be added to a reading that it did not shrink. */
  private restart(): void {
    const before = this.size();
    this.collections.start();
    this.last = this.size();
    if (this.last >= before) return;
    this.collections.stop();
    this.restart();
  }
}
