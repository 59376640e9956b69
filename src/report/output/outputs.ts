// The files that a run writes.

import { createHash } from 'node:crypto';
import {
  accessSync,
  constants,
  copyFileSync,
  existsSync,
  linkSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { causeOf, orRefuse } from '../../profile/errors.js';
import { writeAtomically, type Content } from '../../system/atomic-write.js';
import { attempt } from '../../system/attempt.js';
import { privateFolder } from '../../system/cache-folder.js';
import { isFile } from '../../system/paths.js';
import { backUp } from './backup.js';
import { warn } from './print.js';
import type { Output } from './request.js';

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}

function checkOutput(path: string, script?: string): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new Error('it is a folder');
  if (script && isSameFile(path, script)) throw new Error('it is the script');
  if (existing) accessSync(path, constants.W_OK);
  if (existing && !existing.isFile()) return;
  // Permissions do not tell the whole story, least of all for root, so try what saving will do.
  const trial = join(dirname(existing ? realpathSync(path) : path), `.linetick-${process.pid}.tmp`);
  writeFileSync(trial, '');
  rmSync(trial);
}

/** Checkpoints replace a saved profile while the run goes on, so we keep it in the cache in case the run cannot be saved. */
function setAside(path: string): string {
  const copy = join(privateFolder('earlier'), createHash('sha256').update(path).digest('hex'));
  rmSync(copy, { force: true });
  try {
    linkSync(realpathSync(path), copy);
  } catch {
    // The cache is on another disk.
    copyFileSync(path, copy);
  }
  return copy;
}

/** Puts back the report that was there before a run's checkpoints. */
export function restoreEarlier({ name, path, earlier: { copy } = {} }: Output): void {
  if (!copy || !existsSync(copy)) return;
  try {
    try {
      renameSync(copy, realpathSync(path));
    } catch {
      // This writes over the checkpoint, so it needs no room beside it on a disk that is full.
      if (!isFile(path) || !readFileSync(path).equals(readFileSync(copy))) copyFileSync(copy, path);
    }
    rmSync(copy, { force: true });
  } catch (error) {
    warn(`cannot put the earlier ${name} back: ${causeOf(error)}; it is kept as ${copy}`);
  }
}

/** Writes a file, or else leaves the earlier one there. Returns a message if it did not write it. */
export function writeOutput(output: Output, content: () => Content): string | undefined {
  try {
    writeAtomically(output.path, content());
    if (output.earlier?.copy) rmSync(output.earlier.copy, { force: true });
    return undefined;
  } catch (error) {
    restoreEarlier(output);
    return `cannot write ${output.name}: ${causeOf(error)}`;
  }
}

/** Finds out, before anything runs, whether the reports can be saved, and keeps any other file that is in their way. */
export function checkOutputs(outputs: Output[], script?: string): void {
  for (const output of outputs) {
    const { name, path, format } = output;
    orRefuse(`cannot write ${name}:`, () => {
      checkOutput(path, script);
      const suffix = backUp(path, format);
      if (suffix) warn(`${name} is not a report of ours, so a copy is kept as ${name}${suffix}`);
      else if (isFile(path)) {
        output.earlier = format === 'json' ? { copy: attempt(() => setAside(path)) } : {};
      }
      output.isOccupied = isFile(path) && !output.earlier?.copy;
    });
  }
}
