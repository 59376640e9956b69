// Waits are measured on two clocks: the accumulator's, and one that only runs while the event loop is idle. The second
// tells a wait that held the run up from one that lasted while other code worked.

import type { Waits } from '../../profile/types.js';
import { inGap } from './gaps.js';
import {
  Flag,
  Gap,
  Link,
  MAX_SITES,
  MAX_SPANS,
  MAX_TRIPS,
  Spans,
  State,
  Trip,
  Wait,
  Waiters,
  type Memory,
} from './layout.js';

const LARGEST_COUNT = 1 << 30;
const LEAST_SPAN_MS = 5;
/** A wait that no tick fell in still says something of its site. */
const LEAST_SEEN_MS = 1e-3;

export interface SiteWaits extends Waits {
  idleMs: number;
  waitMs: number;
  /** The share of the time of waiters that were not leaves which was found to be their own afterwards. */
  sureness?: number;
  /** How far it is from the main work. It is 0 for that, and more for a heartbeat, a background job or a timer that lost a race. */
  aside?: number;
}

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

/** Adds up the time that a site's waiters have waited so far. Call it before their number changes. Returns the time that has passed. */
export function settleWaiters(memory: Memory, site: number): number {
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
export function noteEnd(
  { waits, trips, state, flags }: Memory,
  site: number,
  ms: number,
  aside: number,
  loop: number,
): void {
  const seenMs = Math.max(ms, LEAST_SEEN_MS);
  flags[Flag.FirstWoken] ||= site;
  waits.add(site, Wait.Seen, seenMs);
  waits.add(site, Wait.Aside, seenMs * aside);
  const key = site * MAX_SITES + loop;
  const row = tripRows.get(key) ?? state[State.Trips];
  if (loop === 0 || row >= MAX_TRIPS) return;
  tripRows.set(key, row);
  trips.set(row, Trip.Site, site);
  trips.set(row, Trip.Loop, loop);
  trips.add(row, Trip.Seen, seenMs);
  state[State.Trips] = tripRows.size;
}

/** When a wait for a callback began, on both clocks. */
export interface WaitStart {
  since: number;
  idleSince: number;
}

/** Books the wait for a callback, once that has come. Returns its length. */
export function bookWait(memory: Memory, site: number, start: WaitStart, isOwn: boolean): number {
  const { waits, state } = memory;
  const { since, idleSince } = start;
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
  const joins = since < cells[row + Wait.StretchEnd];
  const cover = (sum: Wait, start: Wait, end: Wait, from: number, to: number): void => {
    cells[row + sum] += joins ? to - cells[row + end] + Math.max(0, cells[row + start] - from) : to - from;
    cells[row + start] = joins ? Math.min(from, cells[row + start]) : from;
    cells[row + end] = to;
  };
  cover(Wait.Span, Wait.StretchStart, Wait.StretchEnd, since, since + ms);
  cover(Wait.Idle, Wait.IdleStretchStart, Wait.IdleStretchEnd, idleSince, state[State.IdleMs]);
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
    idleMs: waits.get(site, Wait.Idle),
    sureness: Math.min(1, waits.get(site, Wait.Confirmed) / (waits.get(site, Wait.Unsure) || 1)),
    // The run did not need a wait that never ended.
    aside: seenMs > 0 ? Math.round(waits.get(site, Wait.Aside) / seenMs) : 1 + links.get(site, Link.Pace),
  };
}
