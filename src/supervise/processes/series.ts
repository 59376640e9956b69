// Runs something several times, for `--runs`, `growth`, `compare` and `time`. It stops at the first failure, or when it is asked to.

import { closeSync, openSync } from 'node:fs';
import { warn } from '../../report/output/print.js';
import { killWithDescendants } from '../../system/process-table.js';
import { Input } from './input.js';
import type { Exit, Turn } from './foreground.js';

export interface Repeats {
  runs?: number;
  warmup?: number;
}

/** A descriptor for stdout, or two files for stdout and stderr, which each run writes afresh. */
type Output = number | string[];

export class Series {
  isStopped = false;
  /** A run that takes longer is killed, with all that it has started. */
  limitMs = Infinity;
  isOverdue = false;
  private readonly input?: Input;

  private constructor(
    sharesInput: boolean,
    private readonly output: Output,
  ) {
    if (sharesInput) this.input = new Input();
  }

  /** Lends `work` a series, whose runs write to `output`. */
  static async of<T>(sharesInput: boolean, output: Output, work: (series: Series) => Promise<T>): Promise<T> {
    const series = new Series(sharesInput, output);
    return work(series).finally(() => series.input?.close());
  }

  async once<T>(run: (turn: Turn) => Promise<T>): Promise<T> {
    const { output } = this;
    const opened = typeof output === 'number' ? [] : output.map((path) => openSync(path, 'w'));
    const [stdout = output as number, stderr] = opened;
    const withInput = (stdin?: Turn['stdin']): Promise<T> =>
      run({ stdin, stdout, stderr, watch: this.watch, onStop: () => (this.isStopped = true) });
    try {
      return await (this.input?.lend(withInput) ?? withInput());
    } finally {
      for (const fd of opened) closeSync(fd);
    }
  }

  private readonly watch = (pid: number): (() => void) => {
    const kill = (): void => {
      this.isOverdue = true;
      killWithDescendants(pid);
    };
    const timer = this.limitMs < 2 ** 31 ? setTimeout(kill, this.limitMs) : undefined;
    return () => clearTimeout(timer);
  };

  /** Returns the measured runs that succeeded, and the last run. `run` also gets those that have succeeded so far. */
  async repeat<T extends { run: Exit }>(
    { runs = 1, warmup = 0 }: Repeats,
    isQuiet: boolean,
    run: (results: T[]) => Promise<T>,
  ): Promise<{ results: T[]; last: T }> {
    const results: T[] = [];
    let last: T;
    let index = -warmup;
    do {
      const step = index < 0 ? `warm-up ${warmup + index + 1} of ${warmup}` : `run ${index + 1} of ${runs}`;
      // A line of its own each time, because the script's output comes in between.
      if (!isQuiet && runs + warmup > 1) warn(step);
      last = await run(results);
      if (index >= 0 && last.run.exitCode === 0) results.push(last);
    } while (++index < runs && last.run.exitCode === 0 && !this.isStopped);

    if (last.run.exitCode !== 0 && results.length > 0) {
      const outcome = this.isStopped || last.run.signal ? 'was interrupted' : 'failed';
      warn(`run ${index} ${outcome}, so only the runs before it are reported`);
    }
    return { results, last };
  }
}

export const isRepeated = ({ runs = 1, warmup = 0 }: Repeats): boolean => runs + warmup > 1;
