// Rewritten files, by content, options and build. A cache that fails only costs time.

import { writeAtomically } from '../../system/atomic-write.js';
import { privateFolder } from '../../system/cache-folder.js';
import { OWN_CODE } from '../../system/paths.js';
import {
  JSON,
  createHash,
  dateNow,
  join,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
} from '../../system/pristine.js';
import type { Job } from './job.js';

const BUILD = readFileSync(join(OWN_CODE, 'build-id'), 'utf8');
const KEEP_MS = 30 * 24 * 3600 * 1000;
const DIGEST_LENGTH = 64;

const digest = (...parts: string[]): string =>
  parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');

let isPruned = false;
let rewrites: string | undefined;
const rewritesFolder = (): string => (rewrites ??= privateFolder('rewrites'));

export function keyOf({ source, ...options }: Job): string {
  return digest(BUILD, process.version, JSON.stringify(options), source);
}

export function readCached(key: string): unknown {
  try {
    const entry = readFileSync(join(rewritesFolder(), key), 'utf8');
    const json = entry.slice(DIGEST_LENGTH);
    return entry.startsWith(digest(key, json)) ? JSON.parse(json) : undefined;
  } catch {
    return undefined;
  }
}

export function writeCached(key: string, value: object): void {
  try {
    const json = JSON.stringify(value);
    writeAtomically(join(rewritesFolder(), key), [digest(key, json), json]);
    // Prune on about one write in 256, and only once, since that reads the whole folder.
    if (key.startsWith('00') && !isPruned) prune(rewritesFolder());
  } catch {
    // The next run rewrites the file again.
  }
}

function prune(folder: string): void {
  isPruned = true;
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    if (statSync(path).mtimeMs < dateNow() - KEEP_MS) rmSync(path);
  }
}
