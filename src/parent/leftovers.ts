// What a run that was stopped leaves running.

import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Parts } from '../output/parts.js';
import { now } from '../system/now.js';
import { askToSave, namesIn } from '../system/parts-folder.js';
import { isRunning, procFile, procStat, sendSignal } from '../system/processes.js';

const GRACE_MS = 2000;

/** The run's Node processes and, on Linux, all others in this group that carry its folder in their environment. */
function leftovers(parts: Parts): number[] {
  const group = procStat('self')?.[2];
  const marks = namesIn(group ? '/proc' : '')
    .map(Number)
    .filter((pid) => pid !== process.pid && procStat(pid)?.[2] === group)
    .filter((pid) => procFile(pid, 'environ')?.includes(basename(parts.folder)));
  return [...new Set([...parts.attached(), ...marks])].filter(isRunning);
}

/** Each signal gets a moment to work before the next. An undefined one has been sent already. */
export async function stopLeftovers(parts: Parts, first: string | undefined): Promise<void> {
  for (const signal of new Set([first, 'SIGTERM', 'SIGKILL'])) {
    const pids = leftovers(parts);
    if (signal) askToSave(parts.folder, pids, signal);
    for (const pid of pids) if (signal) sendSignal(pid, signal);
    for (const start = now(); pids.some(isRunning) && now() - start < GRACE_MS;) await delay(10);
  }
}
