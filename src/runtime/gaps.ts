import { GapSlot, type Gap } from './layout.js';
import { now } from './now.js';

/** Until `endGap`, time is charged to no line. Returns false if such a gap was already open. */
export function beginGap(state: Float64Array, gap: Gap): boolean {
  if (state[gap + GapSlot.Since] !== 0) return false;
  state[gap + GapSlot.Since] = now();
  return true;
}

export function endGap(state: Float64Array, gap: Gap): void {
  const since = state[gap + GapSlot.Since];
  state[gap + GapSlot.Since] = 0;
  if (since !== 0) state[gap + GapSlot.Total] += now() - since;
}

export function inGap(state: Float64Array, gap: Gap): boolean {
  return state[gap + GapSlot.Since] !== 0;
}

/** All the time that such gaps have taken, up to `time`. */
export function gapMs(state: Float64Array, gap: Gap, time: number): number {
  const ended = state[gap + GapSlot.Total];
  const since = state[gap + GapSlot.Since];
  return ended + (since === 0 ? 0 : time - since);
}

/** How much gap time has passed since this was last asked. */
export function takeGap(state: Float64Array, gap: Gap, time: number): number {
  const fresh = gapMs(state, gap, time) - state[gap + GapSlot.Seen];
  if (fresh <= 0) return 0;
  state[gap + GapSlot.Seen] += fresh;
  return fresh;
}
