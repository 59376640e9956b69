// Runs something several times, for `--runs`, `growth` and `time`. It stops at the first failure, or when it is asked to.

import { warn } from '../output/print.js';
import { duration } from '../profile/numbers.js';
import { mean } from '../profile/statistics.js';
import { Input } from './input.js';
import type { Exit, Turn } from './stand-in.js';

export interface Repeats {
  runs?: number;
  warmup?: number;
}

export interface Outcome extends Exit {
  ms: number;
}

export class Series {
  isStopped = false;
  private readonly input?: Input;

  private constructor(
    sharesInput: boolean,
    private readonly stdout: number,
  ) {
    if (sharesInput) this.input = new Input();
  }

  /** Lends `work` a series, whose runs write their output to `stdout`. */
  static async of<T>(sharesInput: boolean, stdout: number, work: (series: Series) => Promise<T>): Promise<T> {
    const series = new Series(sharesInput, stdout);
    return work(series).finally(() => series.input?.close());
  }

  once<T>(run: (turn: Turn) => Promise<T>): Promise<T> {
    const withInput = (stdin?: Turn['stdin']): Promise<T> =>
      run({ stdin, stdout: this.stdout, onStop: () => (this.isStopped = true) });
    return this.input?.lend(withInput) ?? withInput();
  }

  /** Returns the measured runs that succeeded, and the last run. `run` also gets those that have succeeded so far. */
  async repeat<T extends Outcome>(
    { runs = 1, warmup = 0 }: Repeats,
    isQuiet: boolean,
    run: (results: T[]) => Promise<T>,
  ): Promise<{ results: T[]; last: T }> {
    const results: T[] = [];
    let last: T;
    let index = -warmup;
    do {
      const soFar = results.length > 0 ? `, mean so far ${duration(mean(results.map(({ ms }) => ms)))}` : '';
      const step =
        index < 0 ? `warm-up ${warmup + index + 1} of ${warmup}` : `run ${index + 1} of ${runs}${soFar}`;
      // A line of its own each time, because the script's output comes in between.
      if (!isQuiet && runs + warmup > 1) warn(step);
      last = await run(results);
      if (index >= 0 && last.exitCode === 0) results.push(last);
    } while (++index < runs && last.exitCode === 0 && !this.isStopped);

    if (last.exitCode !== 0 && results.length > 0) {
      warn(
        `run ${index} ${this.isStopped || last.signal ? 'was interrupted' : 'failed'}, so only the runs before it are reported`,
      );
    }
    return { results, last };
  }
}

export const isRepeated = ({ runs = 1, warmup = 0 }: Repeats): boolean => runs + warmup > 1;
