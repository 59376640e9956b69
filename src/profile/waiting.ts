import type { LineProfile } from './types.js';

/**
 * For how long a line's own waiting held its thread up. Waits that overlap count once, and time in which other code
 * ran does not count.
 */
export function ownWaitMs({ waitMs, waits }: Pick<LineProfile, 'waitMs' | 'waits'>): number {
  if (!waits || waitMs === 0) return waitMs;
  return ((waits.idleMs ?? waits.spanMs) * waits.ownMs) / waitMs;
}
