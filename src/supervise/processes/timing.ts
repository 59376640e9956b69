// Times one run of a command, with no profiler.

import { childrenCpuMs, scheduleOf } from '../../system/linux.js';
import { findCommand } from './find-command.js';
import { runInForeground, type Exit, type Foreground } from './foreground.js';

const LOOK_MS = 10;

export interface Timed extends Exit {
  ms: number;
  /** How long its main thread is known to have waited for a core, and how long its other threads and its children worked. */
  starvedMs: number;
  companyMs: number;
}

export async function timeOnce([word, ...args]: string[], options: Foreground): Promise<Timed> {
  let [ms, main] = [0, { cpuMs: 0, starvedMs: 0 }];
  let timer: NodeJS.Timeout | undefined;
  const cpuBefore = childrenCpuMs();
  const exit = await runInForeground(findCommand(word), args, {
    argv0: word,
    ...options,
    onStart(child) {
      const start = performance.now();
      // The figures go with the process, so they are read as that runs.
      timer = setInterval(() => (main = scheduleOf(child.pid!) ?? main), LOOK_MS);
      child.on('exit', () => (ms = performance.now() - start));
    },
  }).finally(() => clearInterval(timer));
  const companyMs = Math.max(0, childrenCpuMs() - cpuBefore - main.cpuMs);
  return { ms, starvedMs: main.starvedMs < ms ? main.starvedMs : 0, companyMs, ...exit };
}
