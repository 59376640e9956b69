import { codeOf } from '../profile/errors.js';
import {
  Atomics,
  Buffer,
  basename,
  closeSync,
  dirname,
  join,
  openSync,
  randomBytes,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from './pristine.js';

export type Content = Iterable<string | Uint8Array>;

const pause = new Int32Array(new SharedArrayBuffer(4));

/** Writes everything, even to a pipe that is non-blocking and full. */
export function writeAll(fd: number, content: Content): void {
  for (const chunk of content) {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    for (let written = 0; written < bytes.length;) {
      try {
        written += writeSync(fd, bytes, written);
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') throw error;
        Atomics.wait(pause, 0, 0, 5);
      }
    }
  }
}

function writeFile(path: string, flags: string, mode: number | undefined, content: Content): void {
  const fd = openSync(path, flags, mode);
  try {
    writeAll(fd, content);
  } finally {
    closeSync(fd);
  }
}

/** Replaces a file all at once or not at all. A device or a pipe, which cannot be replaced, is written to. */
export function writeAtomically(path: string, content: Content): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) return writeFile(path, 'w', undefined, content);
  const target = existing ? realpathSync(path) : path;
  const draft = join(
    dirname(target),
    `.${basename(target).slice(0, 100)}.${randomBytes(6).toString('hex')}.tmp`,
  );
  try {
    writeFile(draft, 'wx', existing?.mode, content);
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
