// Ends the whole process from the ticker, whatever the main thread is stuck in.

import { constants } from 'node:os';
import type * as Wasi from 'node:wasi';
import { sleep } from '../../system/sleep.js';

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

/** The status that Windows gives a process which Ctrl-C has ended. */
const STATUS_CONTROL_C_EXIT = 0xc000013a;

/** Dies by the signal, so that a shell knows to stop too. Only an exit has Node take the terminal out of raw mode. */
export function dieBy(signal: string, isTerminalRaw: boolean): never {
  if (process.platform === 'win32') exitProcess(STATUS_CONTROL_C_EXIT);
  if (!isTerminalRaw) {
    process.kill(process.pid, signal);
    // The script may have set a handler in the meantime, and a container's first process ignores the signal.
    sleep(500);
  }
  return exitProcess(128 + constants.signals[signal as NodeJS.Signals]);
}
