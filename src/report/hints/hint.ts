import type { Place } from '../../profile/types.js';

/** Why some code is slow. Its place is where that can be fixed. */
export interface Hint extends Place {
  cause: string;
  text: string;
  /** The lines whose time it explains. */
  from: number;
  to: number;
  /** Code that does the same in less time, and the offsets of what it replaces. */
  faster?: { code: string; start: number; end: number };
}
