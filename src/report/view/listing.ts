// Which lines of which files a report lists.

import { functionAround } from '../../profile/source-lines.js';
import { sum } from '../../profile/statistics.js';
import type { FileView, Row, View } from './view.js';

export interface Listing {
  file: FileView;
  /** All of its lines, in order. */
  stretches: { from: number; to: number; isShown: boolean }[];
}

const SHORT_FILE_LINES = 60;
const SMALL_PROJECT_LINES = 100;
const CONTEXT_LINES = 2;
/** Up to this many files with any time are all listed. Beyond it, a file needs a hot line. */
const FEW_FILES = 6;

/** At most `limit` of the rows whose value is above `least`, the largest first. */
export function largest(rows: Row[], valueOf: (row: Row) => number, least: number, limit: number): Row[] {
  const large = rows.filter((row) => valueOf(row) > least);
  return large.sort((a, b) => valueOf(b) - valueOf(a)).slice(0, limit);
}

function fold(file: FileView, shows: (line: number) => boolean): Listing {
  const stretches: Listing['stretches'] = [];
  for (let line = 1; line <= file.lines.length; line++) {
    const [last, isShown] = [stretches.at(-1), shows(line)];
    if (last?.isShown === isShown) last.to = line;
    else stretches.push({ from: line, to: line, isShown });
  }
  return { file, stretches };
}

/** A single line is not folded. */
function foldAround(file: FileView, shown: Set<number>): Listing {
  shown.add(0).add(file.lines.length + 1);
  return fold(file, (line) => shown.has(line) || (shown.has(line - 1) && shown.has(line + 1)));
}

/** Hot lines, with their neighbours and the first line of the function above each. */
function excerpt(file: FileView, hot: Row[]): Listing {
  const shown = new Set<number>();
  for (const { line } of hot) {
    for (let near = line - CONTEXT_LINES; near <= line + CONTEXT_LINES; near++) shown.add(near);
    const header = functionAround(file.profile.functions, line);
    if (header) shown.add(header.line);
  }
  return foldAround(file, shown);
}

/** With each file's name, its headings and the empty row before it. */
const rowsOf = (listed: Listing[]): number =>
  sum(
    listed.map(
      ({ stretches }) => 3 + sum(stretches.map(({ from, to, isShown }) => (isShown ? to - from + 1 : 1))),
    ),
  );

/** The listings of a large project: as many hot lines as fit in `mostRows`, each with its neighbours. */
export function fitted(view: View, listed: Listing[], mostRows: number): Listing[] {
  const isLarge = sum(listed.map(({ file }) => file.lines.length)) > SMALL_PROJECT_LINES;
  if (view.options.all || view.options.lines !== undefined || !isLarge || rowsOf(listed) <= mostRows) {
    return listed;
  }
  const around = (hot: Row[]): Listing[] =>
    listed.flatMap(({ file }) => {
      const lines = hot.flatMap((row) => (row.file === file ? [row.line - 1, row.line, row.line + 1] : []));
      return lines.length > 0 ? foldAround(file, new Set(lines)) : [];
    });
  const chosen: Row[] = [];
  for (const row of view.measure.hotRows()) {
    if (chosen.length === 0 || rowsOf(around([...chosen, row])) <= mostRows) chosen.push(row);
  }
  return around(chosen);
}

/** Hottest file first. */
export function listings(view: View, wholeUpTo = SHORT_FILE_LINES): Listing[] {
  const { all, lines } = view.options;
  const files = view.files
    .filter(({ profile }) => !profile.noSource)
    .map((file) => ({ file, weight: view.measure.weightOf(file) }))
    .sort((a, b) => b.weight - a.weight)
    .map(({ file }) => file);
  if (all || lines !== undefined) {
    return files
      .map((file) => fold(file, (line) => view.isWanted(file, line)))
      .filter(({ stretches }) => lines === undefined || stretches.some(({ isShown }) => isShown));
  }

  const hot = view.measure.hotRows();
  const timed = files.filter(({ rows }) =>
    rows.some((row) => row.totalMs + row.waitMs > 0 || row.allocatedBytes),
  );
  const chosen =
    timed.length <= FEW_FILES ? timed : timed.filter((file) => hot.some((row) => row.file === file));
  // A script that was too quick to time still has hits to show.
  return (chosen.length > 0 ? chosen : files.slice(0, 1)).map((file) => {
    if (file.lines.length <= wholeUpTo) return fold(file, () => true);
    const own = hot.filter((row) => row.file === file);
    return excerpt(
      file,
      own.length > 0 ? own : largest(file.rows, (row) => row.selfMs || row.hits / 1e15, 0, 3),
    );
  });
}
