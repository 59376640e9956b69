import { readFileSync, statSync } from 'node:fs';
import { UserError, causeOf } from '../profile/errors.js';
import { parseProfile } from '../profile/parse.js';
import type { Profile } from '../profile/types.js';

/** Just under the longest string that V8 can make. */
const MAX_PROFILE_BYTES = 500_000_000;

export function readProfileFile(path: string): Profile {
  let bytes: Buffer;
  try {
    if (statSync(path).size > MAX_PROFILE_BYTES) {
      throw new Error(`it is over the limit of ${MAX_PROFILE_BYTES / 1e6} MB`);
    }
    bytes = readFileSync(path);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${causeOf(error)}`);
  }
  return parseProfile(bytes, path);
}
