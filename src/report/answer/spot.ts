// A line as a ranking shows it. That is the whole line, unless it is minified.

import { isMinified, lineText, placeOf, type FileView, type Row } from '../view/view.js';

export interface Spot {
  row: Row;
  /** `path:line`, and for a minified line `path:line:column`, with columns from 1 as editors count them. */
  place: string;
  column: number;
  code: string;
}

const BEFORE = 12;
const SHOWN = 300;

export const ONLY_IN_MAP = 'only in a source map';

/** Words to put after a file's name, if nobody could open it by that name. */
export const originOf = ({ profile }: FileView): string => (profile.onlyInMap ? ` (${ONLY_IN_MAP})` : '');

/** A minified line is shown from its hottest call, or its hottest function if no one call stands out. */
export function spotOf(row: Row): Spot {
  const { file, line, calls = [], selfMs } = row;
  const text = file.lines[line - 1] ?? '';
  const functions = file.profile.functions.filter((fn) => fn.line === line && fn.selfMs > 0);
  const [hottest] = [calls.filter((call) => call.selfMs > selfMs / 4), functions].flatMap(
    (parts: { column: number; selfMs: number }[]) => parts.toSorted((a, b) => b.selfMs - a.selfMs),
  );
  if (file.profile.noSource) {
    const fn = file.profile.functions.findLast((each) => each.line <= line && line <= (each.lastLine ?? 0));
    return { row, place: placeOf(row), column: 1, code: fn ? `in ${fn.name}` : '' };
  }
  if (!isMinified(row) || !hottest) {
    const column = Math.max(0, text.search(/\S/)) + 1;
    return { row, place: placeOf(row), column, code: lineText(row).slice(0, 2000) };
  }
  const from = Math.max(0, hottest.column - BEFORE);
  const column = hottest.column + 1;
  const code = (from > 0 ? '…' : '') + text.slice(from, from + SHOWN);
  return { row, place: `${placeOf(row)}:${column}`, column, code };
}
