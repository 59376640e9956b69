// Running something several times, for `run` and `time`.

import { warn } from '../output/print.js';
import type { Exit } from '../parent/supervise.js';
import { duration } from '../profile/numbers.js';
import { mean } from '../profile/statistics.js';
import type { RepeatFlags } from './options.js';

export interface Outcome extends Exit {
  ms: number;
}

/**
 * Returns the measured runs that succeeded, and the last run. It stops at the first failure. If no measured run had
 * succeeded by then, `results` holds the failed one.
 */
export async function repeat<T extends Outcome>(
  { runs = 1, warmup = 0 }: RepeatFlags,
  isQuiet: boolean,
  once: (onStop: () => void) => Promise<T>,
): Promise<{ results: T[]; last: T }> {
  let isInterrupted = false;
  const results: T[] = [];
  let last: T;
  let index = -warmup;
  do {
    const soFar = results.length > 0 ? `, mean so far ${duration(mean(results.map(({ ms }) => ms)))}` : '';
    const step =
      index < 0 ? `warm-up ${warmup + index + 1} of ${warmup}` : `run ${index + 1} of ${runs}${soFar}`;
    // A line of its own each time, because the script's output comes in between.
    if (!isQuiet && runs + warmup > 1) warn(step);
    last = await once(() => (isInterrupted = true));
    if (index >= 0 && last.exitCode === 0) results.push(last);
  } while (++index < runs && last.exitCode === 0 && !isInterrupted);

  if (last.exitCode !== 0 && results.length > 0) {
    warn(
      `run ${index} ${isInterrupted || last.signal ? 'was interrupted' : 'failed'}, so only the runs before it are reported`,
    );
  }
  return { results: results.length > 0 ? results : [last], last };
}
