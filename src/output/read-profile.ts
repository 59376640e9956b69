import { closeSync, fstatSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { RECORDING_FORMAT, type RunRecording } from '../analysis/recording.js';
import { checkedCpuProfile, isCpuProfile, otherKindOf } from '../foreign/cpuprofile.js';
import { UserError, causeOf } from '../profile/errors.js';
import { checkedProfile, parseBytes } from '../profile/parse.js';
import type { Profile } from '../profile/types.js';
import { fromKeptRecording } from './kept-recording.js';

/** Where the sources of a `.cpuprofile` are, and which packages of it to open. */
export interface Sources {
  root?: string;
  include?: string[];
}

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

export function rootFolder(path = '.'): string {
  try {
    if (statSync(path).isDirectory()) return realpathSync(path);
    throw new Error('it is not a folder');
  } catch (error) {
    throw new UserError(`cannot look for sources in ${path}: ${causeOf(error)}`);
  }
}

function fromCpuProfile(
  json: Record<string, unknown>,
  path: string,
  { root, include = [] }: Sources,
): Profile {
  const { foreignProfile } = require('../foreign/profile.js') as typeof import('../foreign/profile.js');
  let checked;
  try {
    checked = checkedCpuProfile(json);
  } catch (error) {
    throw new UserError(`${path} is a damaged CPU profile: ${causeOf(error)}`);
  }
  const about = {
    command: [basename(path)],
    node: 'unknown',
    platform: 'unknown',
    startedAt: statSync(path).mtimeMs,
  };
  return foreignProfile(checked, { ...about, origin: 'cpuprofile' }, { root: rootFolder(root), include });
}

/** Reads a profile of ours, or one that V8 took. */
export function readProfileFile(path: string, sources: Sources = {}): Profile {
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
  const json = parseBytes(bytes, path);
  const { format } = Object(json) as { format?: unknown };
  if (format === RECORDING_FORMAT) return fromKeptRecording(json as RunRecording, path);
  if (isCpuProfile(json)) return fromCpuProfile(json, path, sources);
  const other = otherKindOf(json);
  if (other) throw new UserError(`${path} is ${other}`);
  return checkedProfile(json, path);
}
