// Waits are measured on two clocks: the ledger's, and one that only runs while the event loop is idle. The second
// tells a wait that held the run up from one that lasted while other code worked.

import type { Waits } from '../profile/types.js';
import { inGap } from './gaps.js';
import { Flag, Gap, State, Wait, Waiters, type Memory } from './layout.js';

const LARGEST_COUNT = 1 << 30;

/** Adds up the time that a site's waiters have waited so far. Call it before their number changes. */
export function settleWaiters({ waits, waiters, state, flags }: Memory, site: number): void {
  const at = site * Waiters.Width;
  waiters[at + Waiters.Epoch] = flags[Flag.Epoch];
  const row = waits.rowAt(site);
  const { cells } = waits;
  const waiting = waiters[at + Waiters.Waiting];
  const ms = state[State.Now] - cells[row + Wait.SettledTo];
  const idle = state[State.IdleMs];
  cells[row + Wait.SettledTo] += ms;
  cells[row + Wait.Total] += waiting * ms;
  cells[row + Wait.Span] += waiting > 0 ? ms : 0;
  cells[row + Wait.Idle] += waiting > 0 ? Math.min(ms, idle - cells[row + Wait.IdleSettledTo]) : 0;
  cells[row + Wait.IdleSettledTo] = idle;
  cells[row + Wait.Own] += waiters[at + Waiters.Leaves] * ms;
  if (waiters[at + Waiters.Count] < LARGEST_COUNT) return;
  waiters[at + Waiters.Count] -= LARGEST_COUNT;
  cells[row + Wait.Count] += LARGEST_COUNT;
}

/** When a wait for a callback began, on both clocks, and the async function that began it. */
export interface WaitStart {
  since: number;
  idleSince: number;
  frame?: { wakes: number };
  wakes?: number;
}

export function waitStart({ state }: Memory, frame: WaitStart['frame']): WaitStart {
  return { since: state[State.Now], idleSince: state[State.IdleMs], frame, wakes: frame?.wakes };
}

/** Books the wait for a callback, once that has come: a timer may be cleared, and a `catch` is seldom called. */
export function bookWait({ waits, state }: Memory, site: number, start: WaitStart, isOwn: boolean): void {
  const { since, idleSince } = start;
  if (inGap(state, Gap.Paused)) return;
  const row = waits.rowAt(site);
  const { cells } = waits;
  cells[row + Wait.Count]++;
  const ms = state[State.Now] - since;
  if (ms <= 0) return;
  if (start.frame?.wakes !== start.wakes) cells[row + Wait.LeftBehind] = 1;
  cells[row + Wait.Total] += ms;
  cells[row + Wait.Own] += isOwn ? ms : 0;
  // Time in which several waits overlap counts once in the span. Waits are booked in the order that they end, so we
  // only remember the last unbroken stretch of waiting, and add the parts of this wait that lie before and after it.
  const joins = since < cells[row + Wait.StretchEnd];
  const cover = (sum: Wait, start: Wait, end: Wait, from: number, to: number): void => {
    cells[row + sum] += joins ? to - cells[row + end] + Math.max(0, cells[row + start] - from) : to - from;
    cells[row + start] = joins ? Math.min(from, cells[row + start]) : from;
    cells[row + end] = to;
  };
  cover(Wait.Span, Wait.StretchStart, Wait.StretchEnd, since, since + ms);
  cover(Wait.Idle, Wait.IdleStretchStart, Wait.IdleStretchEnd, idleSince, state[State.IdleMs]);
}

/**
 * A site's waits, with those still under way. Undefined if it has never waited. `isOver` is whether the thread has
 * exited, and so did not need those.
 */
export function readWaits(
  { waits, waiters, state }: Memory,
  site: number,
  isOver: boolean,
): (Waits & { idleMs: number; waitMs: number }) | undefined {
  const at = site * Waiters.Width;
  const count = waits.get(site, Wait.Count) + waiters[at + Waiters.Count];
  const waiting = waiters[at + Waiters.Waiting];
  if (count === 0 && waiting === 0 && waits.get(site, Wait.Total) === 0) return undefined;
  const ms = waiting > 0 ? Math.max(0, state[State.Now] - waits.get(site, Wait.SettledTo)) : 0;
  const waitMs = waits.get(site, Wait.Total) + waiting * ms;
  const spanMs = waits.get(site, Wait.Span) + ms;
  return {
    count,
    // Callbacks are not counted while they wait, but there were at least as many at once as there were on average.
    peak: Math.max(1, waiters[at + Waiters.Peak] || Math.min(count, Math.round(waitMs / spanMs) || 1)),
    waitMs,
    spanMs,
    idleMs:
      waits.get(site, Wait.Idle) +
      Math.max(0, Math.min(ms, state[State.IdleMs] - waits.get(site, Wait.IdleSettledTo))),
    leftBehind: waits.get(site, Wait.LeftBehind) === 1 || (isOver && waiting > 0),
    ownMs: waits.get(site, Wait.Own) + waiters[at + Waiters.Leaves] * ms,
  };
}
