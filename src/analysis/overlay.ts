// Lays a run's threads over one another, to find what the run as a whole was at in each moment.
//
// A thread that seems idle is often waiting for another. So its idle time is given, in this order, to what the others
// did meanwhile: their work, our work in them, and their pauses. Only the rest is idle.

import { sum } from '../profile/statistics.js';
import type { Attribution } from './attribution.js';
import type { Grid, Lane } from './grid.js';
import type { Activity, ThreadRecording } from './recording.js';

/** What a thread did when. Each lane adds up to that figure of its books. */
export type Lanes = Record<Activity | 'probes', Lane>;

/** What some threads did, added up. `tools` is the work of processes that ran no file of the project. */
export type Company = Record<'work' | 'tools' | 'ours' | 'probes' | 'paused', Lane>;

/** A thread's idle time, by what it was waiting for. The parts add up to the whole. */
export type Reasons = Record<'work' | 'ours' | 'probes' | 'paused' | 'nothing', Lane>;

/** Ticks say when a thread did what, and its books say how much. `startMs` is when its process started. */
export function lanesOf(grid: Grid, thread: ThreadRecording, idleMs: number, startMs: number): Lanes {
  const { history, books, startUpMs, savingMs = 0 } = thread;
  const { bins, binMs } = history;
  const fromMs = startMs + thread.fromMs;
  const toMs = fromMs + books.wallMs;
  const laid = (ms: number, weights: number[]): Lane => {
    const [lane, whole] = [grid.lane(), sum(weights)];
    if (whole === 0) return grid.add(lane, fromMs, toMs, ms);
    weights.forEach((weight, at) => {
      grid.add(lane, fromMs + at * binMs, Math.min(toMs, fromMs + (at + 1) * binMs), (ms * weight) / whole);
    });
    return lane;
  };
  const seen = (activity: Activity): number[] => bins.map((bin) => bin[activity]);
  // Work that the ticks took for sleep was done when they saw that sleep.
  const missed = Math.max(0, 1 - idleMs / (sum(seen('idle')) || 1));
  const working = bins.map(({ work, idle }) => work + missed * idle);
  const ours = laid(books.oursMs, seen('ours'));
  grid.add(ours, fromMs - startUpMs, fromMs);
  grid.add(ours, toMs, toMs + savingMs);
  return {
    work: laid(books.wallMs - idleMs - books.oursMs - books.probeMs - books.pausedMs, working),
    idle: laid(idleMs, seen('idle')),
    ours,
    probes: laid(books.probeMs, working),
    paused: laid(books.pausedMs, seen('paused')),
  };
}

export function companyOf(grid: Grid, threads: { lanes: Lanes; isTool: boolean }[]): Company {
  const all = (key: keyof Lanes, some = threads): Lane => grid.lane(...some.map(({ lanes }) => lanes[key]));
  const [tools, others] = [true, false].map((wanted) => threads.filter(({ isTool }) => isTool === wanted));
  return {
    work: all('work', others),
    tools: all('work', tools),
    ours: all('ours'),
    probes: all('probes'),
    paused: all('paused'),
  };
}

/** Takes from each slice of `left` as much as `wanted` has there, and returns what it took. */
export function takeUpTo(left: Lane, wanted: Lane): Lane {
  const taken = left.map((ms, at) => Math.min(ms, Math.max(0, wanted[at])));
  taken.forEach((ms, at) => (left[at] -= ms));
  return taken;
}

/** `company` has the thread's own lanes in it too. */
export function reasonsOf(own: Lanes, company: Company): Reasons {
  const left = own.idle.slice();
  const take = (key: Exclude<keyof Lanes, 'idle'>): Lane =>
    takeUpTo(
      left,
      company[key].map((ms, at) => ms - own[key][at]),
    );
  const work = take('work');
  // While a tool works, the run would be waiting even without us.
  const tools = takeUpTo(left, company.tools);
  const [ours, probes, paused] = [take('ours'), take('probes'), take('paused')];
  return { work, ours, probes, paused, nothing: left.map((ms, at) => ms + tools[at]) };
}

/** Takes our time and pauses in other threads out of a thread's waits, and their work out of the idle part. */
export function takeOutDelays(thread: Attribution, reasons: Reasons, grid: Grid, startMs: number): void {
  const delay = grid.lane(reasons.ours, reasons.probes, reasons.paused);
  const during = (lane: Lane, fromMs: number, toMs: number): number =>
    grid.between(lane, startMs + fromMs, startMs + toMs);
  const reachedMs = new Map<number, number>();
  for (const [site, fromMs, toMs, waiting, own] of thread.recorded.spans.toSorted((a, b) => a[1] - b[1])) {
    const { waits } = thread.figures.get(site) ?? {};
    if (!waits) continue;
    const each = { ...waits };
    thread.annotate(site, { waits: each });
    each.waitMs -= waiting * during(delay, fromMs, toMs);
    each.ownMs -= own * during(delay, fromMs, toMs);
    // Time in which several waits overlap counts once in the span.
    const freshMs = Math.max(fromMs, reachedMs.get(site) ?? fromMs);
    each.spanMs -= during(delay, freshMs, toMs);
    each.idleMs -= during(delay, freshMs, toMs) + during(reasons.work, freshMs, toMs);
    reachedMs.set(site, Math.max(toMs, freshMs));
  }
}
