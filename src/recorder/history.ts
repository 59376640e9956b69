// Keeps what a thread did when, in a fixed amount of memory. When its bins are used up, each two become one.

import type { Activity, History } from '../analysis/recording.js';
import { addTo, rounded } from '../profile/statistics.js';

const MOST_BINS = 512;
const FIRST_BIN_MS = 5;
const LINES_OF_A_BIN = 12;
/** A shorter wait for the event loop is not worth a word. */
const LEAST_BLOCK_MS = 10;
const SUMS = ['work', 'idle', 'ours', 'paused', 'selfMs'] as const;

type Bin = Omit<History['bins'][number], 'lines'> & { lines: Map<number, number> };

type Blocks = Map<number, History['blocks'][number]>;

const emptyBin = (): Bin => ({
  work: 0,
  idle: 0,
  ours: 0,
  paused: 0,
  selfMs: 0,
  heapBytes: 0,
  lines: new Map(),
});

const hottestFirst = (lines: Map<number, number>): [number, number][] =>
  [...lines].sort((a, b) => b[1] - a[1]);

function prune(bin: Bin): Bin {
  if (bin.lines.size > LINES_OF_A_BIN) bin.lines = new Map(hottestFirst(bin.lines).slice(0, LINES_OF_A_BIN));
  return bin;
}

function joined(a: Bin, b = emptyBin()): Bin {
  for (const [line, ms] of b.lines) addTo(a.lines, line, ms);
  for (const key of SUMS) a[key] += b[key];
  a.heapBytes = Math.max(a.heapBytes, b.heapBytes);
  return prune(a);
}

export class Chronicle {
  private binMs = FIRST_BIN_MS;
  private bins: Bin[] = [];
  /** The time of each line in the task that the thread is running, and each line's longest task so far. */
  private readonly task = new Map<number, number>();
  private taskMs = 0;
  private taskAtMs = 0;
  private readonly blocks: Blocks = new Map();

  /** Enters the time between two ticks, counted from the thread's start. `lineMs` of it were charged to `line`. */
  add(
    fromMs: number,
    toMs: number,
    activity: Activity | undefined,
    line: number,
    lineMs: number,
    heapBytes: number,
  ): void {
    const length = this.reach(toMs);
    const { binMs } = this;
    for (
      let at = Math.max(0, Math.floor(fromMs / binMs));
      at < length && at * binMs < toMs && fromMs < toMs;
      at++
    ) {
      const bin = this.bins[at];
      const ms = Math.min(toMs, (at + 1) * binMs) - Math.max(fromMs, at * binMs);
      const onLineMs = (lineMs * ms) / (toMs - fromMs);
      if (activity) bin[activity] += ms;
      bin.heapBytes = Math.max(bin.heapBytes, heapBytes);
      bin.selfMs += onLineMs;
      if (lineMs > 0) addTo(bin.lines, line, onLineMs);
    }
  }

  addToTask(line: number, ms: number, toMs: number): void {
    if (this.taskMs === 0) this.taskAtMs = Math.max(0, toMs - ms);
    addTo(this.task, line, ms);
    this.taskMs += ms;
  }

  /** The thread has gone back to its event loop. The task is put down to the line that took most of it. */
  endTask(): void {
    this.noteTask(this.blocks);
    this.task.clear();
    this.taskMs = 0;
  }

  read(): History {
    const bins = this.bins.map((bin) => {
      const copy = {
        ...bin,
        lines: [...prune(bin).lines].map(([line, ms]): [number, number] => [line, rounded(ms)]),
      };
      for (const key of SUMS) copy[key] = rounded(copy[key]);
      return copy;
    });
    return { binMs: this.binMs, bins, blocks: [...this.noteTask(new Map(this.blocks)).values()] };
  }

  private noteTask(blocks: Blocks): Blocks {
    if (this.taskMs < LEAST_BLOCK_MS) return blocks;
    const [[line]] = hottestFirst(this.task);
    const isLongest = this.taskMs > (blocks.get(line)?.[1] ?? 0);
    return isLongest ? blocks.set(line, [line, this.taskMs, this.taskAtMs]) : blocks;
  }

  /** Makes the bins reach a moment, and returns how many there are. */
  private reach(ms: number): number {
    while (ms > MOST_BINS * this.binMs) {
      const { bins } = this;
      this.bins = Array.from({ length: Math.ceil(bins.length / 2) }, (_, at) =>
        joined(bins[2 * at], bins[2 * at + 1]),
      );
      this.binMs *= 2;
    }
    while (this.bins.length * this.binMs < ms) {
      if (this.bins.length > 0) prune(this.bins.at(-1)!);
      this.bins.push(emptyBin());
    }
    return this.bins.length;
  }
}
