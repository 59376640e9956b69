// What kind of program a command is.

import { Buffer, basename, closeSync, openSync, readSync, resolve, statSync } from './pristine.js';

export const isNodeBinary = (file: string): boolean => /^node(js|\.exe)?$/i.test(basename(file));

/** Enough of a file to hold its `#!` line. */
export function startOf(path: string): string {
  const fd = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(200);
    return bytes.toString('latin1', 0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}

export const asksForNode = (start: string): boolean => /^#!.*\b(node|nodejs|tsx|ts-node)\b/.test(start);

/** Whether starting `file` on a POSIX system starts Node, with no other program in between. */
export function runsNode(file: string, searchPath: string, cwd = ''): boolean {
  if (isNodeBinary(file)) return true;
  for (const folder of file.includes('/') ? [''] : searchPath.split(':')) {
    try {
      const path = resolve(cwd, folder, file);
      if (statSync(path, { throwIfNoEntry: false })?.isFile()) return asksForNode(startOf(path));
    } catch {
      // The system looks further too.
    }
  }
  return false;
}
