import { hrtime } from './pristine.js';

/** Milliseconds on a monotonic clock that all threads of the process share. */
export function now(): number {
  const time = hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}
