// Groups the ranking's lines by function, and adds the way up from each, and hints.

import type { Hint } from '../../advice/hint.js';
import { sum } from '../../profile/statistics.js';
import type { FunctionRow, View } from '../view/view.js';
import type { Entry, Unranked } from './entry.js';
import { WORTH_RANKING, allEntries, ranking } from './ranking.js';
import { testsOf } from './tests.js';
import { Climber, isNameless } from './way-up.js';

/** A function's entry shows this many lines, and any further one that has the given share of the run. */
const LINES_OF_A_FUNCTION = { count: 3, share: 0.1 };
/** A function's hottest line stands for it if it has this much of its time, and no other line is worth ranking. */
const ALONE = 0.8;
/** The first entry gets its way up, and so does any that has this share of the lines' time. */
const WORTH_CLIMBING = 0.15;
/** Time is spread thin if no line, and no entry of another kind, has this share of the lines' time. */
const THIN = { line: 0.2, entry: 0.5 };
const MOST = 0.6;

/** Samples do not count calls, so then any function may have been called often. */
const isCalledOnce = (view: View, { calls }: FunctionRow): boolean => view.isCounted && calls <= 1;

/** Puts the lines of each function that is called more than once under one entry, since fewer calls would save them all. */
function grouped(view: View, climber: Climber, entries: Unranked[]): Unranked[] {
  const groups = new Map<FunctionRow, Unranked[]>();
  const others = entries.filter((entry) => {
    const home = entry.kind === 'line' && climber.homeOf(entry.row!);
    if (!home || isCalledOnce(view, home)) return true;
    groups.set(home, [...(groups.get(home) ?? []), entry]);
    return false;
  });
  const least = view.wholeMs * WORTH_RANKING;
  const functions = [...groups].flatMap(([fn, lines]): Unranked[] => {
    const [first, second] = lines.sort((a, b) => b.ms - a.ms);
    const ms = sum(lines.map((line) => line.ms));
    if (!second || (second.ms < least && ms - first.ms < Math.max(least, (1 - ALONE) * ms))) return lines;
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

/** `lead` is an entry above these, whose way up need not be said again. */
function withWayUp(view: View, climber: Climber, entries: Entry[], lead?: Entry): Entry[] {
  const told = new Set<FunctionRow>();
  return entries.map((entry, index) => {
    const rows = (entry.lines ?? (entry.kind === 'line' ? [entry] : [])).map(({ row }) => row!);
    const home = rows.length > 0 && climber.homeOf(rows[0]);
    if (!home || isCalledOnce(view, home) || told.has(home)) return entry;
    told.add(home);
    const isMinor =
      (index > 0 && entry.ms < view.selfMs * WORTH_CLIMBING) || home.file.rowAt(home.line) === lead?.row;
    if (isMinor) return entry.lines ? { ...entry, wayUp: { calls: home.calls, share: 0 } } : entry;
    const wayUp = climber.fromLines(rows, home);
    return wayUp.caller || entry.lines ? { ...entry, wayUp } : entry;
  });
}

/** If no entry stands out, this one comes first. Its time is a total, and so includes that of entries below it. */
function thinSpread(view: View, climber: Climber, entries: Entry[]): Entry[] {
  const { selfMs, options, profile } = view;
  const isThin =
    entries.every(({ ms, goesLast }) => goesLast || ms < THIN.entry * selfMs) &&
    view.rows.every((row) => view.ownMs(row) < THIN.line * selfMs);
  const hasEvidence = profile.run.clock === 'exact' || profile.run.ticks >= 100;
  if (!isThin || !hasEvidence || entries.length < 3 || options.lines !== undefined) return [];
  const [fn] = view
    .functions()
    .filter((each) => each.totalMs >= MOST * selfMs && !isNameless(each))
    .sort((a, b) => a.totalMs - b.totalMs);
  const ms = fn?.totalMs ?? selfMs;
  const words = `Time is spread thin${fn ? `. Most is under ${fn.name}` : ' over your lines, and no function holds most of it'}`;
  const place = fn && { row: fn.file.rowAt(fn.line), wayUp: climber.fromFunction(fn) };
  return [{ kind: 'function', ms, share: view.share(ms), words, ...place }];
}

/** Puts each hint under the first entry that it explains. */
function withHints(view: View, entries: Entry[]): Entry[] {
  const left = new Set(view.hints);
  const flat = entries.flatMap((entry) => entry.lines ?? entry);
  const hasOwnEntry = (hint: Hint): boolean =>
    flat.some(({ kind, row }) => kind === 'line' && row === view.rowAt(hint));
  const hinted = (entry: Entry): Entry => {
    const { kind, row, lines } = entry;
    if (lines) return { ...entry, lines: lines.map(hinted) };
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
  };
  return entries.map(hinted);
}

/** `top` asks for that many lines, so then they are not grouped. */
export function explained(view: View): Entry[] {
  const climber = new Climber(view);
  const isFlat = view.options.top !== undefined;
  const entries = ranking(view, isFlat ? undefined : grouped(view, climber, allEntries(view)));
  const thin = isFlat ? [] : thinSpread(view, climber, entries);
  return [...thin, ...withHints(view, withWayUp(view, climber, entries, thin[0]))];
}
