// Running something several times, for `run` and `time`.

import { constants } from 'node:os';
import { mean } from '../profile/statistics.js';
import { duration } from '../report/numbers.js';
import { warn } from '../output/deliver.js';
import type { RepeatFlags } from './options.js';

export interface Outcome {
  ms: number;
  exitCode: number | null;
  signal?: string;
}

/** Returns the measured runs. It stops at the first that fails, and that one alone is returned if it is the first. */
export async function repeat<T extends Outcome>(
  { runs = 1, warmup = 0 }: RepeatFlags,
  isQuiet: boolean,
  once: () => Promise<T>,
): Promise<{ results: T[]; last: T }> {
  // Ctrl-C also reaches the child. Staying alive lets the runs so far be reported.
  let isInterrupted = false;
  const onInterrupt = (): void => void (isInterrupted = true);
  process.on('SIGINT', onInterrupt);

  const results: T[] = [];
  let last: T;
  let index = -warmup;
  do {
    const soFar = results.length > 0 ? `, mean so far ${duration(mean(results.map(({ ms }) => ms)))}` : '';
    const step =
      index < 0 ? `warm-up ${warmup + index + 1} of ${warmup}` : `run ${index + 1} of ${runs}${soFar}`;
    // A line of its own each time, because the script's output comes in between.
    if (!isQuiet && runs + warmup > 1) warn(step);
    last = await once();
    if (index >= 0 && last.exitCode === 0) results.push(last);
  } while (++index < runs && last.exitCode === 0 && !isInterrupted);

  process.off('SIGINT', onInterrupt);
  if (last.exitCode !== 0 && results.length > 0) {
    warn(
      `run ${index} ${isInterrupted || last.signal ? 'was interrupted' : 'failed'}, so only the runs before it are reported`,
    );
  }
  return { results: results.length > 0 ? results : [last], last };
}

/** Ends this process as the child ended, or else with `status`. */
export function exitLike({ exitCode, signal }: Outcome, status = 0): void {
  process.exitCode = signal ? 128 + constants.signals[signal as NodeJS.Signals] : exitCode || status;
  if (signal === 'SIGINT' || signal === 'SIGTERM') process.kill(process.pid, signal);
}
