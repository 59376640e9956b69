// The open files, beyond stderr, that this process was started with, and must hand on to the one that it starts.

import { fstatSync, type Stats } from 'node:fs';
import { isEventQueue } from '../system/linux.js';

/** Node keeps the descriptors below this from its children, unless told otherwise. */
const GUARDED_DESCRIPTORS = 16;

function statOf(fd: number): Stats | undefined {
  try {
    return fstatSync(fd);
  } catch {
    return undefined;
  }
}

/**
 * Files and sockets, as from `3<input`, are never Node's own. Pipes may be, and macOS even calls the event loop's queue
 * a pipe. So a pipe only counts where it is known to come before that queue.
 */
function guarded(): number[] {
  const found: number[] = [];
  for (let fd = 3, isBeforeQueue = true; fd < GUARDED_DESCRIPTORS; fd++) {
    const stat = statOf(fd);
    if (!stat) continue;
    isBeforeQueue &&= isEventQueue(fd) === false;
    if (stat.isFile() || stat.isSocket() || (stat.isFIFO() && isBeforeQueue)) found.push(fd);
  }
  return found;
}

/** A shell turns `<(command)` into a word such as `/dev/fd/63`. On macOS, a child only gets the descriptors that are listed. */
function named(): number[] {
  return process.argv
    .map((word) => Number(/\/dev\/fd\/(\d+)$/.exec(word)?.[1]))
    .filter((fd) => fd > 2 && statOf(fd));
}

/** Found at once, before this process has opened any more. */
export const EXTRA_DESCRIPTORS = process.platform === 'win32' ? [] : [...guarded(), ...named()];
