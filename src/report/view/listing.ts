// Which lines of which files a report lists.

import { functionAround } from '../../profile/source-lines.js';
import type { FileView, Row, View } from './view.js';

/** A line's number, or a stretch that is folded away. */
export type ListedLine = number | { folded: number };

export interface Listing {
  file: FileView;
  entries: ListedLine[];
}

const SHORT_FILE_LINES = 60;
const CONTEXT_LINES = 2;
/** Up to this many files with any time are all listed. Beyond it, a file needs a hot line. */
const FEW_FILES = 6;

/** At most `limit` of the rows whose value is above `least`, the largest first. */
export function largest(rows: Row[], valueOf: (row: Row) => number, least: number, limit: number): Row[] {
  const large = rows.filter((row) => valueOf(row) > least);
  return large.sort((a, b) => valueOf(b) - valueOf(a)).slice(0, limit);
}

function fold(file: FileView, isShown: (line: number) => boolean, keepsSingleLines: boolean): ListedLine[] {
  const entries: ListedLine[] = [];
  const total = file.lines.length;
  for (let line = 1; line <= total;) {
    let next = line;
    while (next <= total && !isShown(next)) next++;
    if (next - line > Number(keepsSingleLines)) entries.push({ folded: next - line });
    else if (next > line) entries.push(line);
    if (next <= total) entries.push(next);
    line = next + 1;
  }
  return entries;
}

/** Hot lines, with their neighbours and the first line of the function above each. */
function excerpt(file: FileView, hot: Row[]): ListedLine[] {
  const shown = new Set<number>();
  for (const { line } of hot) {
    for (let near = line - CONTEXT_LINES; near <= line + CONTEXT_LINES; near++) shown.add(near);
    const header = functionAround(file.profile.functions, line);
    if (header) shown.add(header.line);
  }
  return fold(file, (line) => shown.has(line), true);
}

/** Hottest file first. */
export function listings(view: View, wholeUpTo = SHORT_FILE_LINES): Listing[] {
  const { all, lines } = view.options;
  const files = view.files
    .filter(({ profile }) => !profile.noSource)
    .map((file) => ({ file, weight: view.measure.weightOf(file) }))
    .sort((a, b) => b.weight - a.weight);
  if (all || lines !== undefined) {
    const listed = files.map(({ file }) => ({
      file,
      entries: fold(file, (line) => view.isWanted(file, line), false),
    }));
    return listed.filter(
      ({ entries }) => lines === undefined || entries.some((entry) => typeof entry === 'number'),
    );
  }

  const hot = view.measure.hotRows();
  const timed = files
    .map(({ file }) => file)
    .filter((file) => file.rows.some((row) => row.totalMs + row.waitMs > 0 || row.allocatedBytes));
  const chosen =
    timed.length <= FEW_FILES ? timed : timed.filter((file) => hot.some((row) => row.file === file));
  // A script that was too quick to time still has hits to show.
  return (chosen.length > 0 ? chosen : files.slice(0, 1).map(({ file }) => file)).map((file) => {
    if (file.lines.length <= wholeUpTo) return { file, entries: fold(file, () => true, false) };
    const own = hot.filter((row) => row.file === file);
    return {
      file,
      entries: excerpt(
        file,
        own.length > 0 ? own : largest(file.rows, (row) => row.selfMs || row.hits / 1e15, 0, 3),
      ),
    };
  });
}
