import { closeSync, fstatSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { analyse } from '../../analysis/analyse.js';
import { RECORDING_FORMAT, type RunRecording } from '../../analysis/recording.js';
import { checkedCpuProfile } from '../../analysis/foreign/cpuprofile.js';
import { cpuProfilesIn, type Json } from '../../analysis/foreign/formats.js';
import { causeOf, orRefuse } from '../../profile/errors.js';
import { checkedProfile, parseBytes } from '../../profile/parse.js';
import type { Profile } from '../../profile/types.js';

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
function readWithinLimit(path: string): Buffer {
  const [chunks, scratch] = [[] as Buffer[], Buffer.allocUnsafe(CHUNK_BYTES)];
  const fd = openSync(path, 'r');
  try {
    for (let total = 0; Math.max(total, fstatSync(fd).size) <= MAX_PROFILE_BYTES;) {
      const length = readSync(fd, scratch);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(scratch.subarray(0, length)));
      total += length;
    }
    throw new Error(TOO_LARGE);
  } finally {
    closeSync(fd);
  }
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
  return orRefuse(`cannot look for sources in ${path}:`, () => {
    if (statSync(path).isDirectory()) return realpathSync(path);
    throw new Error('it is not a folder');
  });
}

function fromCpuProfiles(threads: Json[], path: string, { root, include = [] }: Sources): Profile {
  const { foreignProfile } =
    require('../../analysis/foreign/profile.js') as typeof import('../../analysis/foreign/profile.js');
  const checked = orRefuse(`${path} is a damaged CPU profile:`, () => threads.map(checkedCpuProfile));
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
  const bytes = orRefuse(`cannot read ${path}:`, () => unpacked(readWithinLimit(path)));
  const json = parseBytes(bytes, path);
  const { format } = Object(json) as { format?: unknown };
  if (format === RECORDING_FORMAT) {
    return orRefuse(`cannot work out a profile from ${path}:`, () => analyse(json as RunRecording));
  }
  const threads = orRefuse(`${path} is`, () => cpuProfilesIn(json));
  return threads ? fromCpuProfiles(threads, path, sources) : checkedProfile(json, path);
}
