// Waits are measured on two clocks: the accumulator's, and one that only runs while the event loop is idle. The second
// tells a wait that held the run up from one that lasted while other code worked.

import type { Waits } from '../../profile/types.js';
import { inGap } from './gaps.js';
import { Flag, Gap, MAX_SPANS, Spans, State, Wait, Waiters, type Memory } from './layout.js';

const LARGEST_COUNT = 1 << 30;
const LEAST_SPAN_MS = 5;

export type SiteWaits = Waits & { idleMs: number; waitMs: number };

/** Notes when a long wait took place, so that the analysis can take our time in a child out of it. */
function logSpan(
  { spans, state, flags }: Memory,
  site: number,
  ms: number,
  waiting: number,
  own: number,
): void {
  const row = state[State.Spans];
  if (ms < LEAST_SPAN_MS || waiting === 0 || flags[Flag.HasChildren] === 0 || row >= MAX_SPANS) return;
  spans.set(row, Spans.Site, site);
  spans.set(row, Spans.From, state[State.ChargedTo] - ms);
  spans.set(row, Spans.To, state[State.ChargedTo]);
  spans.set(row, Spans.Waiting, waiting);
  spans.set(row, Spans.Own, own);
  state[State.Spans] = row + 1;
}

/** Adds up the time that a site's waiters have waited so far. Call it before their number changes. */
export function settleWaiters(memory: Memory, site: number): void {
  const { waits, waiters, state, flags } = memory;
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
  logSpan(memory, site, ms, waiting, waiters[at + Waiters.Leaves]);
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
export function bookWait(memory: Memory, site: number, start: WaitStart, isOwn: boolean): void {
  const { waits, state } = memory;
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
  logSpan(memory, site, ms, 1, Number(isOwn));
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
 * A site's waits, or undefined if it has never waited. It settles those that are under way, so `memory` must be a copy.
 * `isOver` is whether the thread has exited, and so did not need those.
 */
export function readWaits(memory: Memory, site: number, isOver: boolean): SiteWaits | undefined {
  const { waits, waiters } = memory;
  const at = site * Waiters.Width;
  const isWaiting = waiters[at + Waiters.Waiting] > 0;
  if (isWaiting) settleWaiters(memory, site);
  const count = waits.get(site, Wait.Count) + (waiters[at + Waiters.Count] || 0);
  const [waitMs, spanMs] = [waits.get(site, Wait.Total), waits.get(site, Wait.Span)];
  if (count === 0 && !isWaiting && waitMs === 0) return undefined;
  return {
    count,
    // Callbacks are not counted while they wait, but there were at least as many at once as there were on average.
    peak: Math.max(1, waiters[at + Waiters.Peak] || Math.min(count, Math.round(waitMs / spanMs) || 1)),
    waitMs,
    spanMs,
    ownMs: waits.get(site, Wait.Own),
    idleMs: waits.get(site, Wait.Idle),
    ...((waits.get(site, Wait.LeftBehind) === 1 || (isOver && isWaiting)) && { leftBehind: true }),
  };
}
