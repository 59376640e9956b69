// A gap is time that belongs to no line. Each kind of gap keeps its clock in a single number, so that another thread
// never reads it half changed. While no gap is open, the number is the total time that gaps of this kind have taken.
// Opening a gap subtracts the current time, which makes the number negative, and closing it adds the time back.

import { now } from '../../system/now.js';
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
