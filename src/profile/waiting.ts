import type { LineProfile } from './types.js';

/**
 * For how long a line's own waiting held its thread up. Waits that overlap count once, and time in which other code
 * ran does not count.
 */
export function ownWaitMs({ waitMs, waits }: Pick<LineProfile, 'waitMs' | 'waits'>): number {
  if (!waits || waitMs === 0) return waitMs;
  // Earlier releases did not share the idle time out, so for their profiles it is estimated.
  return waits.heldMs ?? ((waits.idleMs ?? waits.spanMs) * waits.ownMs) / waitMs;
}

/** For how long a line was waiting, without the work meanwhile that is in its self time. */
export function waitedMs({ waitMs, waits }: Pick<LineProfile, 'waitMs' | 'waits'>): number {
  return waits ? Math.max(0, waits.spanMs - (waits.workMs ?? 0)) : waitMs;
}
