// Groups the ranking's lines by function, and adds the call path from each, and hints.

import type { Hint } from '../hints/hint.js';
import { pushTo, sum } from '../../profile/statistics.js';
import type { FunctionRow, Row, View } from '../view/view.js';
import type { Entry, Unranked } from './entry.js';
import { WORTH_RANKING, allEntries, ranking } from './ranking.js';
import { withLoops } from './waits.js';
import { testsOf } from './tests.js';
import { CallPaths } from './call-path.js';

/** A function's entry shows this many lines, and any further one that has the given share of the run. */
const LINES_OF_A_FUNCTION = { count: 3, share: 0.1 };
/** A function's hottest line stands for it if it has this much of its time, and no other line is worth ranking. */
const ALONE = 0.8;
/** The first entry gets its call path, and so does any that has this share of the lines' time. */
const WORTH_CLIMBING = 0.15;

/** Samples do not count calls, so then any function may have been called often. */
const isCalledOnce = (view: View, { calls }: FunctionRow): boolean => view.isCounted && calls <= 1;

/** Puts the lines of each function that is called more than once under one entry, since fewer calls would save them all. */
function grouped(view: View, callPaths: CallPaths, entries: Unranked[]): Unranked[] {
  const groups = new Map<FunctionRow, Unranked[]>();
  const others = entries.filter((entry) => {
    const home = entry.kind === 'line' && callPaths.homeOf(entry.row!);
    if (!home || isCalledOnce(view, home)) return true;
    pushTo(groups, home, entry);
    return false;
  });
  const least = view.wholeMs * WORTH_RANKING;
  const functions = [...groups].flatMap(([fn, lines]): Unranked[] => {
    const [first, second] = lines.sort((a, b) => b.ms - a.ms);
    const ms = sum(lines.map((line) => line.ms));
    const isAlone = !second || (second.ms < least && ms - first.ms < Math.max(least, (1 - ALONE) * ms));
    // A handler's name says more than its line does.
    if (isAlone && (fn.title === undefined || fn.role)) return lines;
    const shown = lines
      .filter(
        (line, index) =>
          index < LINES_OF_A_FUNCTION.count || view.share(line.ms) >= LINES_OF_A_FUNCTION.share,
      )
      .filter((line) => line === first || line.ms >= least)
      .map((line) => ({ ...line, share: view.share(line.ms) }));
    const title = testsOf(view).find((test) => test.file === fn.file && test.fn.line === fn.line)?.title;
    return [
      { kind: 'function', ms, row: fn.file.rowAt(fn.line), words: `in ${title ?? fn.name}`, lines: shown },
    ];
  });
  return [...others, ...functions];
}

function withCallPaths(view: View, callPaths: CallPaths, entries: Entry[]): Entry[] {
  const told = new Set<FunctionRow>();
  return entries.map((entry, index) => {
    if (entry.kind === 'loop') return entry;
    const rows = (entry.lines ?? (entry.kind === 'line' ? [entry] : [])).map(({ row }) => row!);
    const home = rows.length > 0 && callPaths.homeOf(rows[0]);
    if (!home || isCalledOnce(view, home) || told.has(home)) return entry;
    told.add(home);
    const isMinor = index > 0 && entry.ms < view.selfMs * WORTH_CLIMBING;
    const each =
      (home.title !== undefined || home.name.endsWith(' callback)')) && home.calls > 1
        ? view.time(entry.ms / home.calls, entry.ms)
        : undefined;
    if (isMinor) return entry.lines ? { ...entry, callPath: { calls: home.calls, each, share: 0 } } : entry;
    const callPath = { ...callPaths.fromLines(rows, home), each };
    return callPath.caller || entry.lines ? { ...entry, callPath } : entry;
  });
}

/** Whether a hint is about a loop that waited for a line. Under `top`, such a loop has no entry of its own. */
function isLoopOver(view: View, { cause, path, from }: Hint, row: Row): boolean {
  const loops = cause === 'serial-awaits' ? (view.profile.loops ?? []) : [];
  return loops.some((loop) => loop.path === path && loop.line === from && view.rowAt(loop.at) === row);
}

/** Puts each hint under the first entry that it explains. */
function withHints(view: View, entries: Entry[]): Entry[] {
  const left = new Set(view.hints);
  const flat = entries.flatMap((entry) => entry.lines ?? entry);
  const hasOwnEntry = (hint: Hint): boolean =>
    flat.some(({ kind, row }) => kind === 'line' && row === view.rowAt(hint));
  const hinted = (entry: Entry): Entry => {
    const { kind, row, lines } = entry;
    if (lines && kind === 'function') return { ...entry, lines: lines.map(hinted) };
    const fits = (hint: Hint): boolean =>
      hint.path === row?.file.path &&
      (hint.cause === 'serial-awaits' ? kind === 'loop' || kind === 'wait' : kind !== 'loop') &&
      row.line >= hint.from &&
      row.line <= hint.to;
    const fitting = [...left].filter(fits);
    const hint =
      fitting.find(({ line }) => line === row?.line) ??
      fitting.find((each) => !hasOwnEntry(each)) ??
      // A scan's time may be in the test that it calls.
      [...left].find(
        (each) => each.cause === 'repeated-scan' && view.rowAt(each) === entry.callPath?.caller,
      ) ??
      (kind === 'wait' ? [...left].find((each) => isLoopOver(view, each, row!)) : undefined);
    // Lines that are slow for one reason are told it once.
    const reasonOf = (each?: Hint): string | undefined => each?.text.split('. ')[1];
    for (const each of left) {
      if (each === hint || (reasonOf(each) && reasonOf(each) === reasonOf(hint))) left.delete(each);
    }
    return { ...entry, hint: hint ?? entry.hint };
  };
  return entries.map(hinted);
}

/** The way to see a package's lines is only said of the first. */
function withAdviceOnce(entries: Entry[]): Entry[] {
  const first = entries.find(({ include }) => include);
  return entries.map((entry) =>
    entry === first
      ? { ...entry, words: `${entry.words}. To see its lines: --include ${entry.include}` }
      : entry,
  );
}

/** `top` asks for that many lines, so then they are not grouped. */
export function explained(view: View): Entry[] {
  const callPaths = new CallPaths(view);
  const isFlat = view.options.top !== undefined;
  const entries = ranking(
    view,
    isFlat ? undefined : grouped(view, callPaths, withLoops(view, allEntries(view))),
  );
  return withHints(view, withCallPaths(view, callPaths, withAdviceOnce(entries)));
}
