// Keeps what a thread did when, in a fixed amount of memory. When its bins are used up, each two become one.

import { overlaps } from '../../analysis/grid.js';
import type { Activity, History } from '../../analysis/recording.js';
import { addTo, rounded } from '../../profile/statistics.js';

const MOST_BINS = 512;
const FIRST_BIN_MS = 5;
const LINES_OF_A_BIN = 12;
const SUMS = ['work', 'idle', 'ours', 'probes', 'paused', 'selfMs'] as const;

type Bin = Omit<History['bins'][number], 'lines'> & { lines: Map<number, number> };

const emptyBin = (): Bin => ({
  work: 0,
  idle: 0,
  ours: 0,
  probes: 0,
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

export class HistoryWriter {
  private binMs = FIRST_BIN_MS;
  private bins: Bin[] = [];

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
    for (const [at, share] of overlaps(fromMs, toMs, this.binMs, length)) {
      const bin = this.bins[at];
      if (activity) bin[activity] += share * (toMs - fromMs);
      bin.heapBytes = Math.max(bin.heapBytes, heapBytes);
      bin.selfMs += share * lineMs;
      if (lineMs > 0) addTo(bin.lines, line, share * lineMs);
    }
  }

  read(): Omit<History, 'blocks'> {
    const bins = this.bins.map((bin) => {
      const copy = {
        ...bin,
        lines: [...prune(bin).lines].map(([line, ms]): [number, number] => [line, rounded(ms)]),
      };
      for (const key of SUMS) copy[key] = rounded(copy[key]);
      return copy;
    });
    return { binMs: this.binMs, bins };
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
