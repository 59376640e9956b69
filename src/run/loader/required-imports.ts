// On early releases of Node, the imports of an ES module that was loaded with `require` pass through no hook: Node
// reads them straight from disk. To profile them, we intercept that read.

import {
  Buffer,
  Reflect,
  URL,
  devNull,
  fileURLToPath,
  liveModule,
  readFileSync,
} from '../../system/pristine.js';
import { declaredFormat } from './dialects.js';
import type { Loader } from './loader.js';

const NODES_READER = 'node:internal/modules/esm/load:';

function isCalledByNodesLoader(): boolean {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 10);
  const { stack } = new Error();
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  return String(stack).includes(NODES_READER);
}

/**
 * Makes Node's read return the rewritten text, and returns a function that undoes the patch. Node keeps its own
 * reference to `readFileSync`, but that looks up `openSync` and `readSync` on each call, so we replace those. We open
 * the null device instead of the file: its size is 0, so `readFileSync` reads until we return no more bytes.
 */
export function interceptRequiredImports(loader: Loader): () => void {
  const fs = liveModule('node:fs');
  const { openSync: open, readSync: read } = fs;
  let pending: { fd: number; rest: Buffer } | undefined;

  const ourOpen: typeof open = (file, ...rest) => {
    const path = file instanceof URL ? fileURLToPath(file) : '';
    const mayBeModule = /\.m?js$/.test(path) && declaredFormat(path) !== 'commonjs';
    if (!mayBeModule || !loader.isWanted(path) || !isCalledByNodesLoader()) return open(file, ...rest);
    const { code, format } = loader.load({
      path,
      source: readFileSync(path, 'utf8'),
      format: declaredFormat(path),
    });
    if (format !== 'module') return open(file, ...rest);
    pending = { fd: open(devNull, 'r'), rest: Buffer.from(code) };
    return pending.fd;
  };
  const ourRead = (fd: number, buffer: Buffer, ...rest: [offset: number]): number => {
    if (fd !== pending?.fd) return (read as typeof ourRead)(fd, buffer, ...rest);
    const copied = pending.rest.copy(buffer, rest[0]);
    pending = copied > 0 ? { fd, rest: pending.rest.subarray(copied) } : undefined;
    return copied;
  };

  Object.assign(fs, { openSync: ourOpen, readSync: ourRead });
  return () => {
    // The module that was required may have put its own in their place.
    if (fs.openSync === ourOpen) fs.openSync = open;
    if (fs.readSync === (ourRead as unknown)) fs.readSync = read;
  };
}
