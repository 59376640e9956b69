// Times one run of a command, with no profiler.

import { starvedMsOfProcess } from '../system/linux.js';
import { findCommand } from './find-command.js';
import type { Outcome } from './series.js';
import { standIn, type StandIn } from './stand-in.js';

const LOOK_MS = 10;

/** `starvedMs` is the part of `ms` in which its main thread is known to have waited for a core. */
export async function timeOnce(
  [word, ...args]: string[],
  options: StandIn,
): Promise<Outcome & { starvedMs: number }> {
  let [ms, starvedMs] = [0, 0];
  let timer: NodeJS.Timeout | undefined;
  const exit = await standIn(findCommand(word), args, {
    argv0: word,
    ...options,
    onStart(child) {
      const start = performance.now();
      // The figure goes with the process, so it is read as that runs.
      timer = setInterval(() => (starvedMs = starvedMsOfProcess(child.pid!) ?? starvedMs), LOOK_MS);
      child.on('exit', () => (ms = performance.now() - start));
    },
  }).finally(() => clearInterval(timer));
  return { ms, starvedMs: starvedMs < ms ? starvedMs : 0, ...exit };
}
