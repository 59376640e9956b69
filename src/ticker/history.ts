// Keeps what ran when, in a fixed amount of memory. When its bins are used up, each two become one of twice the length.

import { keyOfPlace } from '../profile/merge.js';
import { addTo } from '../profile/statistics.js';
import { overlaid } from '../profile/timeline.js';
import type { Place, Timeline } from '../profile/types.js';

const MOST_BINS = 512;
const FIRST_BIN_MS = 5;
const LINES_OF_A_BIN = 12;
/** A shorter wait for the event loop is not worth a word. */
const LEAST_BLOCK_MS = 10;

interface Bin {
  selfMs: number;
  idleMs: number;
  heapBytes: number;
  /** By index into `places`. */
  lines: Map<number, number>;
}

const emptyBin = (): Bin => ({ selfMs: 0, idleMs: 0, heapBytes: 0, lines: new Map() });

const hottestFirst = (lines: Map<number, number>): [number, number][] =>
  [...lines].sort((a, b) => b[1] - a[1]);

function joined(a: Bin, b = emptyBin()): Bin {
  for (const [place, ms] of b.lines) addTo(a.lines, place, ms);
  return {
    selfMs: a.selfMs + b.selfMs,
    idleMs: a.idleMs + b.idleMs,
    heapBytes: Math.max(a.heapBytes, b.heapBytes),
    lines: a.lines,
  };
}

export class History {
  private startedAt = 0;
  private binMs = FIRST_BIN_MS;
  private bins: Bin[] = [];
  private readonly places: Place[] = [];
  private readonly indexes = new Map<string, number>();
  /** The time of each line in the task that the main thread is running, and each line's longest task so far. */
  private readonly task = new Map<number, number>();
  private taskMs = 0;
  private readonly blocks = new Map<number, number>();

  start(time: number): void {
    this.startedAt = time;
  }

  indexOf(place: Place): number {
    const key = keyOfPlace(place);
    if (!this.indexes.has(key)) this.indexes.set(key, this.places.push(place) - 1);
    return this.indexes.get(key)!;
  }

  addLine(time: number, place: number, ms: number, isInTask: boolean): void {
    this.spread(time, ms, (bin, part) => {
      bin.selfMs += part;
      addTo(bin.lines, place, part);
    });
    if (!isInTask) return;
    addTo(this.task, place, ms);
    this.taskMs += ms;
  }

  addIdle(time: number, ms: number): void {
    this.spread(time, ms, (bin, part) => (bin.idleMs += part));
  }

  seeHeap(time: number, bytes: number): void {
    const bin = this.binAt(time);
    bin.heapBytes = Math.max(bin.heapBytes, bytes);
  }

  /** The main thread has gone back to its event loop. The task is put down to the line that took most of it. */
  endTask(): void {
    if (this.taskMs === 0) return;
    this.noteTask(this.blocks);
    this.task.clear();
    this.taskMs = 0;
  }

  read(wallMs: number): Timeline {
    const { binMs, places } = this;
    const stretches = this.bins.map(({ selfMs, idleMs, heapBytes, lines }, index) => {
      // The run ends within the last bin, and only that part of it is used. So its figures are scaled up to a whole bin's.
      const scale = 1 / Math.min(1, Math.max(0.001, wallMs / binMs - index));
      const scaled = [...lines].map(([place, ms]): [number, number] => [place, ms * scale]);
      return { selfMs: selfMs * scale, lines: scaled, idle: (idleMs * scale) / binMs, heapBytes };
    });
    const blocks = [...this.noteTask(new Map(this.blocks))].map(([place, ms]) => ({
      ...places[place],
      ms: Math.round(ms),
    }));
    return overlaid([{ timeline: { stretchMs: binMs, places, stretches, blocks }, startMs: 0 }], wallMs);
  }

  private noteTask(blocks: Map<number, number>): Map<number, number> {
    if (this.taskMs < LEAST_BLOCK_MS) return blocks;
    const [[place]] = hottestFirst(this.task);
    return blocks.set(place, Math.max(this.taskMs, blocks.get(place) ?? 0));
  }

  /** A tick that comes late stands for time that may lie in several bins. */
  private spread(time: number, ms: number, add: (bin: Bin, ms: number) => void): void {
    for (let left = ms; left > 0; left -= this.binMs) {
      add(this.binAt(time - (ms - left)), Math.min(left, this.binMs));
    }
  }

  private binAt(time: number): Bin {
    const elapsedMs = Math.max(0, time - this.startedAt);
    while (elapsedMs >= MOST_BINS * this.binMs) {
      const { bins } = this;
      this.bins = Array.from({ length: Math.ceil(bins.length / 2) }, (_, at) =>
        joined(bins[2 * at], bins[2 * at + 1]),
      );
      this.bins.forEach(prune);
      this.binMs *= 2;
    }
    const index = Math.floor(elapsedMs / this.binMs);
    while (this.bins.length <= index) {
      if (this.bins.length > 0) prune(this.bins.at(-1)!);
      this.bins.push(emptyBin());
    }
    return this.bins[index];
  }
}

function prune(bin: Bin): void {
  if (bin.lines.size > LINES_OF_A_BIN) bin.lines = new Map(hottestFirst(bin.lines).slice(0, LINES_OF_A_BIN));
}
