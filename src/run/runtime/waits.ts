// How often and for how long each site waits, on the accumulator's clock. Whether a wait held the run up is told by the ticks,
// in run/recorder/off-stack.ts.

import type { Waits } from '../../profile/types.js';
import { inGap } from './gaps.js';
import { Flag, Gap, Link, MAX_ROWS, MAX_SITES, State, Wait, Waiters, type Memory } from './layout.js';

const LARGEST_COUNT = 1 << 30;
const LEAST_SPAN_MS = 5;
/** A wait that no tick fell in still says something of its site. */
const LEAST_SEEN_MS = 1e-3;

export interface SiteWaits extends Waits {
  waitMs: number;
  /** The share of the time of waiters that were not leaves which was found to be their own afterwards. */
  sureness?: number;
  /** How far it is from the main work. It is 0 for that, and more for a heartbeat, a background job or a timer that lost a race. */
  aside?: number;
}

/** A long stretch in which so many were waiting at a site, and so many of those for no other profiled wait. */
export type Span = [site: number, fromMs: number, toMs: number, waiting: number, own: number];

/** How much of a site's `Wait.Seen` a loop waited for, one pass at a time. */
export type Trip = [site: number, loop: number, seenMs: number];

/** Notes when a long wait took place, so that the analysis can take our time in a child out of it. */
function logSpan(memory: Memory, site: number, ms: number, waiting: number, own: number): void {
  const { spans, state, flags } = memory;
  const row = state[State.Spans];
  if (ms < LEAST_SPAN_MS || waiting === 0 || flags[Flag.HasChildren] === 0 || row >= MAX_ROWS) return;
  const toMs = state[State.ChargedTo] - state[State.StartedAt];
  spans.setRow(row, [site, toMs - ms, toMs, waiting, own] satisfies Span);
  state[State.Spans] = row + 1;
}

/** Adds up the time that a site's waiters have waited so far. Call it before their number changes. Returns the time that has passed. */
export function settleWaiters(memory: Memory, site: number): number {
  const { waits, waiters, state, flags } = memory;
  const at = site * Waiters.Width;
  waiters[at + Waiters.Epoch] = flags[Flag.Epoch];
  const row = waits.rowAt(site);
  const { cells } = waits;
  const waiting = waiters[at + Waiters.Waiting];
  const ms = state[State.Now] - cells[row + Wait.SettledTo];
  cells[row + Wait.SettledTo] += ms;
  cells[row + Wait.Total] += waiting * ms;
  cells[row + Wait.Span] += waiting > 0 ? ms : 0;
  cells[row + Wait.Own] += waiters[at + Waiters.Leaves] * ms;
  cells[row + Wait.Unsure] += (waiting - waiters[at + Waiters.Leaves] + waiters[at + Waiters.Unsure]) * ms;
  logSpan(memory, site, ms, waiting, waiters[at + Waiters.Leaves]);
  if (cells[row + Wait.IsListed] === 0) {
    cells[row + Wait.IsListed] = 1;
    memory.waitingSites.set(state[State.WaitingSites], 0, site);
    state[State.WaitingSites]++;
  }
  if (waiters[at + Waiters.Count] >= LARGEST_COUNT) {
    waiters[at + Waiters.Count] -= LARGEST_COUNT;
    cells[row + Wait.Count] += LARGEST_COUNT;
  }
  return ms;
}

/** Where a site's waiters are counted, once their time so far has been booked. */
export function settled(memory: Memory, site: number): number {
  const at = site * Waiters.Width;
  if (memory.waiters[at + Waiters.Epoch] !== memory.flags[Flag.Epoch]) settleWaiters(memory, site);
  return at;
}

/** Books time that was a site's own wait, though that was not known meanwhile. */
export function confirmWait({ waits }: Memory, site: number, ms: number): void {
  waits.add(site, Wait.Own, ms);
  waits.add(site, Wait.Confirmed, ms);
}

const tripRows = new Map<number, number>();

/** Notes, of a wait that has just ended, how far it was from the main work, and the loop that waited for it. */
export function noteEnd(memory: Memory, site: number, ms: number, aside: number, loop: number): void {
  const { waits, trips, state, flags } = memory;
  const seenMs = Math.max(ms, LEAST_SEEN_MS);
  flags[Flag.FirstWoken] ||= site;
  waits.add(site, Wait.Seen, seenMs);
  waits.add(site, Wait.Aside, seenMs * aside);
  const key = site * MAX_SITES + loop;
  const row = tripRows.get(key) ?? state[State.Trips];
  if (loop === 0 || row >= MAX_ROWS) return;
  tripRows.set(key, row);
  trips.setRow(row, [site, loop, trips.get(row, 2) + seenMs] satisfies Trip);
  state[State.Trips] = tripRows.size;
}

/** Books the wait for a callback, once that has come. Returns its length. */
export function bookWait(memory: Memory, site: number, since: number, isOwn: boolean): number {
  const { waits, state } = memory;
  if (inGap(state, Gap.Paused)) return 0;
  const row = waits.rowAt(site);
  const { cells } = waits;
  cells[row + Wait.Count]++;
  const ms = state[State.Now] - since;
  if (ms <= 0) return 0;
  cells[row + Wait.Total] += ms;
  if (isOwn) confirmWait(memory, site, ms);
  logSpan(memory, site, ms, 1, Number(isOwn));
  // Time in which several waits overlap counts once in the span. Waits are booked in the order that they end, so we
  // only remember the last unbroken stretch of waiting, and add the parts of this wait that lie before and after it.
  const start = cells[row + Wait.StretchStart];
  const end = cells[row + Wait.StretchEnd];
  const joins = since < end;
  cells[row + Wait.Span] += joins ? since + ms - end + Math.max(0, start - since) : ms;
  cells[row + Wait.StretchStart] = joins ? Math.min(since, start) : since;
  cells[row + Wait.StretchEnd] = since + ms;
  return ms;
}

/** A site's waits, or undefined if it has never waited. It settles those that are under way, so `memory` must be a copy. */
export function readWaits(memory: Memory, site: number): SiteWaits | undefined {
  const { waits, waiters, links } = memory;
  const at = site * Waiters.Width;
  const isWaiting = waiters[at + Waiters.Waiting] > 0;
  if (isWaiting || waiters[at + Waiters.Unsure] > 0) settleWaiters(memory, site);
  const seenMs = waits.get(site, Wait.Seen);
  const count = waits.get(site, Wait.Count) + (waiters[at + Waiters.Count] || 0);
  const [waitMs, spanMs] = [waits.get(site, Wait.Total), waits.get(site, Wait.Span)];
  if ((count === 0 && !isWaiting && waitMs === 0) || waits.get(site, Wait.IsListener)) return undefined;
  return {
    count,
    // Callbacks are not counted while they wait, but there were at least as many at once as there were on average.
    peak: Math.max(1, waiters[at + Waiters.Peak] || Math.min(count, Math.round(waitMs / spanMs) || 1)),
    waitMs,
    spanMs,
    ownMs: waits.get(site, Wait.Own),
    sureness: Math.min(1, waits.get(site, Wait.Confirmed) / (waits.get(site, Wait.Unsure) || 1)),
    // The run did not need a wait that never ended.
    aside:
      seenMs > 0
        ? Math.round((2 * waits.get(site, Wait.Aside)) / seenMs) / 2
        : 1 + links.get(site, Link.Pace),
  };
}
