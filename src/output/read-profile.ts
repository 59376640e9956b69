import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { UserError, causeOf } from '../profile/errors.js';
import { parseProfile } from '../profile/parse.js';
import type { Profile } from '../profile/types.js';
import { fromKeptRecording } from './kept-recording.js';

/** Just under the longest string that V8 can make. */
const MAX_PROFILE_BYTES = 500_000_000;
const CHUNK_BYTES = 1 << 20;

/** A pipe does not say how long it is, so its bytes are counted as they come. */
function readWithinLimit(fd: number): Buffer {
  const [chunks, scratch] = [[] as Buffer[], Buffer.allocUnsafe(CHUNK_BYTES)];
  for (let total = 0; Math.max(total, fstatSync(fd).size) <= MAX_PROFILE_BYTES;) {
    const length = readSync(fd, scratch);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(Buffer.from(scratch.subarray(0, length)));
    total += length;
  }
  throw new Error(`it is over the limit of ${MAX_PROFILE_BYTES / 1e6} MB`);
}

export function readProfileFile(path: string): Profile {
  let bytes: Buffer;
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    bytes = readWithinLimit(fd);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${causeOf(error)}`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  return fromKeptRecording(bytes, path) ?? parseProfile(bytes, path);
}
