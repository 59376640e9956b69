import { closeSync, fstatSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { RECORDING_FORMAT, type RunRecording } from '../../analysis/recording.js';
import { checkedCpuProfile } from '../../analysis/foreign/cpuprofile.js';
import { cpuProfilesIn, type Json } from '../../analysis/foreign/formats.js';
import { UserError, causeOf } from '../../profile/errors.js';
import { checkedProfile, parseBytes } from '../../profile/parse.js';
import type { Profile } from '../../profile/types.js';
import { fromKeptRecording } from './kept-recording.js';

/** Where the sources of a `.cpuprofile` are, and which packages of it to open. */
export interface Sources {
  root?: string;
  include?: string[];
}

/** Just under the longest string that V8 can make. */
const MAX_PROFILE_BYTES = 500_000_000;
const TOO_LARGE = `it is over the limit of ${MAX_PROFILE_BYTES / 1e6} MB`;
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
  throw new Error(TOO_LARGE);
}

/** A browser saves its trace with gzip. */
function unpacked(bytes: Buffer): Buffer {
  try {
    return bytes[0] === 0x1f && bytes[1] === 0x8b
      ? gunzipSync(bytes, { maxOutputLength: MAX_PROFILE_BYTES })
      : bytes;
  } catch (error) {
    throw new Error(
      error instanceof RangeError ? TOO_LARGE : `it is compressed, and damaged: ${causeOf(error)}`,
    );
  }
}

export function rootFolder(path = '.'): string {
  try {
    if (statSync(path).isDirectory()) return realpathSync(path);
    throw new Error('it is not a folder');
  } catch (error) {
    throw new UserError(`cannot look for sources in ${path}: ${causeOf(error)}`);
  }
}

function fromCpuProfiles(threads: Json[], path: string, { root, include = [] }: Sources): Profile {
  const { foreignProfile } =
    require('../../analysis/foreign/profile.js') as typeof import('../../analysis/foreign/profile.js');
  let checked;
  try {
    checked = threads.map(checkedCpuProfile);
  } catch (error) {
    throw new UserError(`${path} is a damaged CPU profile: ${causeOf(error)}`);
  }
  const about = {
    command: [basename(path)],
    node: 'unknown',
    platform: 'unknown',
    startedAt: statSync(path).mtimeMs,
  };
  const where = { root: rootFolder(root), include, readAt: about.startedAt };
  return foreignProfile(checked, { ...about, origin: 'cpuprofile' }, where);
}

/** Reads a profile of ours, or one that V8 took. */
export function readProfileFile(path: string, sources: Sources = {}): Profile {
  let bytes: Buffer;
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    bytes = unpacked(readWithinLimit(fd));
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${causeOf(error)}`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
  const json = parseBytes(bytes, path);
  const { format } = Object(json) as { format?: unknown };
  if (format === RECORDING_FORMAT) return fromKeptRecording(json as RunRecording, path);
  let threads;
  try {
    threads = cpuProfilesIn(json);
  } catch (error) {
    throw new UserError(`${path} is ${causeOf(error)}`);
  }
  return threads ? fromCpuProfiles(threads, path, sources) : checkedProfile(json, path);
}
