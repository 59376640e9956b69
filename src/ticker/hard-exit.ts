// Ends the whole process from the ticker, whatever the main thread is stuck in.

import type * as Wasi from 'node:wasi';
import { sleep } from '../system/sleep.js';

declare const WebAssembly: { Memory: new (descriptor: { initial: number }) => object };

/** `process.exit` would only end this thread. WASI's `proc_exit` is the C library's `exit`. */
export function exitProcess(status: number): never {
  try {
    const { WASI } = require('node:wasi') as typeof Wasi;
    const wasi = new WASI({ version: 'preview1', returnOnExit: false });
    wasi.initialize({ exports: { memory: new WebAssembly.Memory({ initial: 1 }) } });
    (wasi.wasiImport.proc_exit as (status: number) => void)(status);
  } catch {
    // There is no WebAssembly under --jitless.
  }
  process.kill(process.pid, 'SIGKILL');
  for (;;) sleep(Infinity);
}

/** Dies by the signal, so that a shell knows to stop too. */
export function dieBySigint(): never {
  process.kill(process.pid, 'SIGINT');
  // The script may have set a handler in the meantime, and a container's first process ignores the signal.
  sleep(500);
  return exitProcess(130);
}
