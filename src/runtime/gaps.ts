// A gap's clock is one number, so that another thread never reads it half changed. While the gap is closed, it is
// the time that such gaps have taken. While it is open, it is that time less the moment of opening, and so negative.

import { now } from '../system/now.js';
import { GapSlot, type Gap } from './layout.js';

/** Until `endGap`, time is charged to no line. Returns false if such a gap was already open. */
export function beginGap(state: Float64Array, gap: Gap): boolean {
  if (inGap(state, gap)) return false;
  state[gap + GapSlot.Clock] -= now();
  return true;
}

export function endGap(state: Float64Array, gap: Gap): void {
  if (inGap(state, gap)) state[gap + GapSlot.Clock] += now();
}

export function inGap(state: Float64Array, gap: Gap): boolean {
  return state[gap + GapSlot.Clock] < 0;
}

/** All the time that such gaps have taken, up to `time`. */
export function gapMs(state: Float64Array, gap: Gap, time: number): number {
  const clock = state[gap + GapSlot.Clock];
  return clock < 0 ? clock + time : clock;
}

/** How much gap time has passed since this was last asked. */
export function takeGap(state: Float64Array, gap: Gap, time: number): number {
  const fresh = gapMs(state, gap, time) - state[gap + GapSlot.Seen];
  if (fresh <= 0) return 0;
  state[gap + GapSlot.Seen] += fresh;
  return fresh;
}
