// The files that a run writes.

import { createHash } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  linkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError, causeOf } from '../profile/errors.js';
import { writeAtomically, type Content } from '../system/atomic-write.js';
import { privateFolder } from '../system/cache-folder.js';
import { isFile } from '../system/paths.js';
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

/** Checkpoints replace a saved profile while the run goes on, so we keep a link to it in case the run cannot be saved. */
function linkTo({ path, format }: Output): string | undefined {
  if (format !== 'json') return undefined;
  try {
    const link = join(privateFolder('earlier'), createHash('sha256').update(path).digest('hex'));
    rmSync(link, { force: true });
    linkSync(realpathSync(path), link);
    return link;
  } catch {
    return undefined;
  }
}

/** Writes a file, or else leaves the earlier one there. Returns a message if it did not write it. */
export function writeOutput({ name, path, earlier }: Output, content: () => Content): string | undefined {
  try {
    writeAtomically(path, content());
    return undefined;
  } catch (error) {
    if (earlier?.link && existsSync(earlier.link) && existsSync(path)) {
      renameSync(earlier.link, realpathSync(path));
    }
    return `cannot write ${name}: ${causeOf(error)}`;
  } finally {
    if (earlier?.link) rmSync(earlier.link, { force: true });
  }
}

/** Finds out, before anything runs, whether the reports can be saved, and keeps any other file that is in their way. */
export function checkOutputs(outputs: Output[], script?: string): void {
  for (const output of outputs) {
    const { name, path, format } = output;
    try {
      checkOutput(path, script);
      const suffix = backUp(path, format);
      if (!suffix && isFile(path)) output.earlier = { link: linkTo(output) };
      if (!suffix) continue;
      warn(`${name} is not a report of ours, so a copy is kept as ${name}${suffix}`);
      output.isOccupied = true;
    } catch (error) {
      throw new UserError(`cannot write ${name}: ${causeOf(error)}`);
    }
  }
}
