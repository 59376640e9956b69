// Lays a run's threads over one another, to find what the run as a whole was at in each moment.
//
// A thread that seems idle is often waiting for another. So its idle time is given, in this order, to what the others
// did meanwhile: their work, our work in them, and their pauses. Only the rest is idle.

import { sum } from '../profile/statistics.js';
import type { Attribution } from './attribution.js';
import type { Grid, Track } from './grid.js';
import type { Activity, ThreadRecording } from './recording.js';

/** What a thread did when. Each track adds up to that figure of its breakdown. */
export type Tracks = Record<Activity, Track>;

/** What some threads did, added up. `tools` is the work of processes that ran no file of the project. */
export type Company = Record<'work' | 'tools' | 'ours' | 'probes' | 'paused', Track>;

/** A thread's idle time, by what it was waiting for. The parts add up to the whole. */
export type Reasons = Record<'work' | 'ours' | 'probes' | 'paused' | 'nothing', Track>;

/** Ticks say when a thread did what, and its breakdown says how much. `startMs` is when its process started. */
export function tracksOf(grid: Grid, thread: ThreadRecording, idleMs: number, startMs: number): Tracks {
  const { history, breakdown, startUpMs, savingMs = 0 } = thread;
  const { bins, binMs } = history;
  const fromMs = startMs + thread.fromMs;
  const toMs = fromMs + breakdown.wallMs;
  const laid = (ms: number, weights: number[]): Track => {
    const [track, whole] = [grid.track(), sum(weights)];
    if (whole === 0) return grid.add(track, fromMs, toMs, ms);
    weights.forEach((weight, at) => {
      grid.add(track, fromMs + at * binMs, Math.min(toMs, fromMs + (at + 1) * binMs), (ms * weight) / whole);
    });
    return track;
  };
  const seen = (activity: Activity): number[] => bins.map((bin) => bin[activity]);
  // Work that the ticks took for sleep was done when they saw that sleep.
  const missed = Math.max(0, 1 - idleMs / (sum(seen('idle')) || 1));
  const working = bins.map(({ work, idle }) => work + missed * idle);
  const ours = laid(breakdown.oursMs, seen('ours'));
  grid.add(ours, fromMs - startUpMs, fromMs);
  grid.add(ours, toMs, toMs + savingMs);
  return {
    work: laid(
      breakdown.wallMs - idleMs - breakdown.oursMs - breakdown.probeMs - breakdown.pausedMs,
      working,
    ),
    idle: laid(idleMs, seen('idle')),
    ours,
    probes: laid(breakdown.probeMs, sum(seen('probes')) > 0 ? seen('probes') : working),
    paused: laid(breakdown.pausedMs, seen('paused')),
  };
}

export function companyOf(grid: Grid, threads: { tracks: Tracks; isTool: boolean }[]): Company {
  const all = (key: keyof Tracks, some = threads): Track =>
    grid.track(...some.map(({ tracks }) => tracks[key]));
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
export function takeUpTo(left: Track, wanted: Track): Track {
  const taken = left.map((ms, at) => Math.min(ms, Math.max(0, wanted[at])));
  taken.forEach((ms, at) => (left[at] -= ms));
  return taken;
}

/** `company` has the thread's own tracks in it too. */
export function reasonsOf(own: Tracks, company: Company): Reasons {
  const left = own.idle.slice();
  const take = (key: Exclude<keyof Tracks, 'idle'>): Track =>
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

/** Takes our time and pauses in other threads out of a thread's waits, and their work out of the idle part. `startMs` is when its process started. */
export function takeOutDelays(thread: Attribution, reasons: Reasons, grid: Grid, startMs: number): void {
  const delay = grid.track(reasons.ours, reasons.probes, reasons.paused);
  const during = (track: Track, fromMs: number, toMs: number): number =>
    grid.between(track, startMs + thread.recorded.fromMs + fromMs, startMs + thread.recorded.fromMs + toMs);
  const reachedMs = new Map<number, number>();
  for (const [site, fromMs, toMs, waiting, own] of thread.recorded.spans.toSorted((a, b) => a[1] - b[1])) {
    const { waits } = thread.figures.get(site) ?? {};
    if (!waits) continue;
    waits.waitMs -= waiting * during(delay, fromMs, toMs);
    waits.ownMs -= own * during(delay, fromMs, toMs);
    // Time in which several waits overlap counts once in the span.
    const freshMs = Math.max(fromMs, reachedMs.get(site) ?? fromMs);
    const idleMs = waits.idleMs! - during(delay, freshMs, toMs) - during(reasons.work, freshMs, toMs);
    waits.spanMs -= during(delay, freshMs, toMs);
    waits.heldMs! *= idleMs > 0 ? idleMs / waits.idleMs! : 0;
    waits.idleMs = idleMs;
    reachedMs.set(site, Math.max(toMs, freshMs));
  }
}
