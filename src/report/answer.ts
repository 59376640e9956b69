// The ranking that every report leads or ends with: lines, waits and packages, side by side.

import type { Hint } from '../advice/hint.js';
import { addPackages } from '../profile/merge.js';
import { count, counted, duration, percent, withSpread } from '../profile/numbers.js';
import { sum } from '../profile/statistics.js';
import type { PackageProfile, Waits } from '../profile/types.js';
import type { Row, View } from './view.js';

export interface Entry {
  ms: number;
  share: number;
  /** The line that worked or waited, or that called the package most. */
  row?: Row;
  /** What took the time, if it was not that line's own work. */
  words?: string;
  kind: 'line' | 'wait' | 'elsewhere';
  deviationMs?: number;
  /** A test runner often takes longer than the tests, and is still not what to look at first. */
  goesLast?: boolean;
}

const DEFAULT_LENGTH = 6;
/** Unless a length is asked for, the ranking stops below this share, or half of the first's if that is less. */
const WORTH_RANKING = 0.02;

export function overlap({ count: waits, peak }: Waits): string {
  if (waits <= 1) return counted(waits, 'wait');
  return `${count(waits)} ${peak > 1 ? `waits, ${count(peak)} at once` : 'waits, one by one'}`;
}

/** The part of a package's time that no profiled line called for. */
export function uncalledMs({ selfMs, callers = [] }: PackageProfile): number {
  return selfMs - sum(callers.map((each) => each.selfMs));
}

type Unranked = Omit<Entry, 'share'>;

function packageEntries(view: View): Unranked[] {
  return (view.profile.packages ?? []).flatMap(({ name, selfMs, callers = [] }) => {
    const wanted = callers.filter((place) => view.rowAt(place));
    const ms = view.options.lines === undefined ? selfMs : sum(wanted.map((place) => place.selfMs));
    const isFile = /\.[cm]?[jt]sx?$/.test(name) && /^[^@].*\/|^\./.test(name);
    const words = `inside ${name}, which is not profiled.${isFile ? '' : ` To see its lines: --include ${name}`}`;
    const row = wanted[0]?.selfMs >= ms / 4 ? view.rowAt(wanted[0]) : undefined;
    return { kind: 'elsewhere' as const, ms, words, row };
  });
}

/** Busy time that is on no line and in no package: Node's own, and then what no change to the project would shorten. */
function restEntries({ profile, options }: View): Unranked[] {
  if (options.lines !== undefined) return [];
  const { run, threads, packages = [] } = profile;
  const outsideMs = threads.length > 0 ? sum(threads.map((thread) => thread.outsideMs)) : run.outsideMs;
  const { nodeMs = 0, pausedMs = 0, elsewhereMs = 0 } = run;
  const startUpMs = Math.max(0, outsideMs - pausedMs - sum(packages.map(uncalledMs)) - nodeMs) + elsewhereMs;
  const words =
    elsewhereMs > 0
      ? "outside profiled code: in the command's tools, and in starting processes"
      : 'outside your code, as when Node or a test runner starts up';
  return [
    { kind: 'elsewhere', ms: nodeMs, words: "in Node's own code, with none of your lines running" },
    { kind: 'elsewhere', ms: startUpMs, words, goesLast: elsewhereMs > 0 },
  ];
}

/** A package's time is taken out of the lines that called it, so that nothing is ranked twice. */
export function ranking(view: View): Entry[] {
  const lines = view.rows.flatMap((row): Unranked[] => [
    { kind: 'line', ms: view.ownMs(row), row, deviationMs: row.selfSdMs },
    {
      kind: 'wait',
      ms: view.heldUpMs(row),
      row,
      words: row.waits ? `waiting: ${overlap(row.waits)}` : 'waiting',
    },
  ]);
  const sorted = [...lines, ...packageEntries(view), ...restEntries(view)]
    .filter(({ ms }) => ms > 0)
    .sort((a, b) => b.ms - a.ms);
  const { top } = view.options;
  const least =
    top === undefined && sorted.length > 0 ? Math.min(view.wholeMs * WORTH_RANKING, sorted[0].ms / 2) : 0;
  return sorted
    .slice(0, top ?? DEFAULT_LENGTH)
    .filter(({ ms }) => ms >= least)
    .sort((a, b) => Number(a.goesLast ?? false) - Number(b.goesLast ?? false))
    .map((entry) => ({ ...entry, share: view.share(entry.ms) }));
}

/** The ranking, with each hint under the first entry that it explains. */
export function explained(view: View): (Entry & { hint?: Hint })[] {
  const left = new Set(view.hints);
  const entries = ranking(view);
  const hasOwnEntry = (hint: Hint): boolean =>
    entries.some(({ kind, row }) => kind === 'line' && row === view.rowAt(hint));
  return entries.map((entry) => {
    const { kind, row } = entry;
    // The loop that could overlap some waits is often a caller of the line that waits.
    const fits = (hint: Hint): boolean =>
      hint.cause === 'serial-awaits'
        ? kind === 'wait'
        : kind === 'line' && hint.path === row!.file.path && row!.line >= hint.from && row!.line <= hint.to;
    const fitting = [...left].filter(fits);
    const hint =
      fitting.find(({ line }) => line === row?.line) ??
      fitting.find((each) => kind === 'wait' || !hasOwnEntry(each));
    if (hint) left.delete(hint);
    return { ...entry, hint };
  });
}

export function hintText({ text, faster }: Hint): string {
  return faster ? `${text} Faster: ${faster.code}` : text;
}

/** It says what the shares are of. */
export function rankingTitle(view: View): string {
  const { threads, run } = view.profile;
  const working = threads.filter(({ selfMs, outsideMs }) => selfMs + outsideMs > 0).length;
  const whole = duration(view.wholeMs);
  if (view.overlaps) return `Hottest lines, of ${whole} of work on ${working} threads side by side`;
  const left = [
    run.profilerMs >= run.wallMs / 50 && "the profiler's time",
    Boolean(run.pausedMs) && 'pauses',
  ].filter(Boolean);
  return `Hottest lines, of the run's ${whole}${left.length > 0 ? ` without ${left.join(' and ')}` : ''}`;
}

export function timeOfEntry(view: View, { ms, deviationMs }: Entry): string {
  return withSpread(view.time(ms), deviationMs);
}

/** One total for each package that was included. */
export function includedTotals(view: View): string[] {
  const named = view.files.flatMap(({ path, rows }) => {
    const name = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(path)?.[1];
    return name ? { name, selfMs: sum(rows.map((row) => view.ownMs(row))) } : [];
  });
  return addPackages(named).map(
    ({ name, selfMs }) => `${name} ${percent(view.share(selfMs))} (${view.time(selfMs)})`,
  );
}
