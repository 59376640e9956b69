// The open files, beyond stderr, that this process was started with, and must hand on to the one that it starts.

import { attempt } from '../../system/attempt.js';
import { fstatSync, type Stats } from 'node:fs';
import { isEventQueue } from '../../system/linux.js';

/** Node keeps the descriptors below this from its children, unless told otherwise. */
const GUARDED_DESCRIPTORS = 16;

const statOf = (fd: number): Stats | undefined => attempt(() => fstatSync(fd));

/**
 * The low descriptors that were given to this process, as by `3<input`. A file or a socket is never Node's own, so it
 * always counts. A pipe may be Node's, and macOS even reports the event loop's queue as a pipe. That queue is the first
 * thing that Node opens, so a pipe only counts if its number is known to be lower.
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
