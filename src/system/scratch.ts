// Where the processes of a run leave files for each other.

import { UserError, causeOf } from '../profile/errors.js';
import { privateFolder } from './cache-folder.js';
import { withoutHome } from './home.js';
import { join, mkdirSync, randomBytes, resolve, rmdirSync, tmpdir } from './pristine.js';

const uniqueName = (): string => `linetick-${randomBytes(9).toString('hex')}`;

function makeIn(parent: string): string {
  const folder = join(resolve(parent), uniqueName());
  mkdirSync(folder, { mode: 0o700 });
  return folder;
}

/** Makes a new folder in the temporary one or, failing that, in the cache. */
export function makeScratchFolder(): string {
  try {
    return makeIn(tmpdir());
  } catch (error) {
    try {
      return makeIn(privateFolder('scratch'));
    } catch {
      throw new UserError(withoutHome(`cannot use the temporary folder ${tmpdir()}: ${causeOf(error)}`));
    }
  }
}

/**
 * Picks a path for such a folder, and does not leave it there. It is made when the script first starts a child, so a
 * script that starts none leaves nothing behind if it is killed.
 */
export function planScratchFolder(): string {
  try {
    const folder = makeScratchFolder();
    rmdirSync(folder);
    return folder;
  } catch {
    // There is a note if the script starts a child.
    return join(tmpdir(), uniqueName());
  }
}
