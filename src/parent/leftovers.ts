// Stops the processes that are still running after a command was stopped.

import { setTimeout as delay } from 'node:timers/promises';
import { runFolderIn } from '../loader/inheritance.js';
import type { Parts } from '../output/parts.js';
import { groupMembersWith } from '../system/linux.js';
import { now } from '../system/now.js';
import { askToSave } from '../system/parts-folder.js';
import { isRunning, sendSignal } from '../system/processes.js';

const GRACE_MS = 2000;

/** The run's Node processes and, on Linux, all others in this group that carry its folder in their environment. */
function leftovers(parts: Parts): number[] {
  const members = groupMembersWith((environment) => runFolderIn(environment) === parts.folder);
  return [...new Set([...parts.attached(), ...members])].filter(isRunning);
}

/**
 * Sends `first`, SIGTERM and SIGKILL in turn, with a pause for each to work. `first` is undefined if they already got
 * it.
 */
export async function stopLeftovers(parts: Parts, first: string | undefined): Promise<void> {
  for (const signal of new Set([first, 'SIGTERM', 'SIGKILL'])) {
    const pids = leftovers(parts);
    if (signal) askToSave(parts.folder, pids, signal);
    for (const pid of pids) if (signal) sendSignal(pid, signal);
    for (const start = now(); pids.some(isRunning) && now() - start < GRACE_MS;) await delay(10);
  }
}
