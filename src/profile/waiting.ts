import type { LineProfile } from './types.js';

/** The wall time that a line's own waiting took. Waits that overlap count once. */
export function ownWaitMs({ waitMs, waits }: Pick<LineProfile, 'waitMs' | 'waits'>): number {
  if (!waits || waitMs === 0) return waitMs;
  return (waits.spanMs * waits.ownMs) / waitMs;
}
