import { Atomics } from './pristine.js';

const nobody = new Int32Array(new SharedArrayBuffer(4));

/** Blocks this thread. */
export function sleep(ms: number): void {
  Atomics.wait(nobody, 0, 0, ms);
}
