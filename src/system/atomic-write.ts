import { codeOf } from '../profile/errors.js';
import { now } from './now.js';
import {
  Buffer,
  basename,
  closeSync,
  dirname,
  isatty,
  join,
  liveModule,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  threadId,
  writeSync,
} from './pristine.js';
import { sleep } from './sleep.js';

export type Content = Iterable<string | Uint8Array>;

const isWindows = process.platform === 'win32';
const RENAME_TRIES = 20;

/** Writes everything, even to a pipe that is non-blocking and full. */
export function writeAll(fd: number, content: Content): void {
  // A Windows console reads bytes in its own code page. Only a stream hands it characters, and it does so at once.
  if (isWindows && isatty(fd)) {
    const stream = new (liveModule('node:tty').WriteStream)(fd);
    for (const chunk of content) stream.write(chunk);
    return;
  }
  for (const chunk of content) {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    for (let written = 0; written < bytes.length;) {
      try {
        written += writeSync(fd, bytes, written);
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') throw error;
        sleep(5);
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

/** Windows refuses while another process, such as a virus scanner or an editor, has the file open. */
function rename(from: string, to: string): void {
  for (let tries = 1; ; tries++) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!isWindows || tries === RENAME_TRIES || !/^E(PERM|BUSY|ACCES)$/.test(codeOf(error) ?? '')) {
        throw error;
      }
      sleep(5 * tries);
    }
  }
}

/** Replaces a file all at once or not at all. A device or a pipe, which cannot be replaced, is written to. */
export function writeAtomically(path: string, content: Content): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) return writeFile(path, 'w', undefined, content);
  const target = existing ? realpathSync(path) : path;
  const writer = `${process.pid}-${threadId}-${now()}`;
  const draft = join(dirname(target), `.${basename(target).slice(0, 100)}.${writer}.tmp`);
  try {
    writeFile(draft, 'wx', existing?.mode, content);
    rename(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
