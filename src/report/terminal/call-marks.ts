import { percent } from '../../profile/numbers.js';
import type { CallShare } from '../answer/calls.js';
import { plain, widthOf } from './cells.js';

/**
 * `╰─ 12% ──╯` under each call of a line's `text`, which is shown without its indentation and cut at `width`.
 * Undefined if one would not fit. A call that holds another is marked up to where that starts.
 */
export function callMarks(text: string, calls: CallShare[], width: number): string | undefined {
  const indent = text.length - text.trimStart().length;
  const cell = (column: number): number => widthOf(plain(text.slice(indent, column)));
  let marks = '';
  for (const [index, { column, endColumn, share }] of calls.entries()) {
    const from = cell(column);
    const length = Math.min(cell(Math.min(endColumn, calls[index + 1]?.column ?? Infinity)), width) - from;
    const label = percent(share);
    if (from < marks.length || length < label.length + 2) return undefined;
    const inside = length >= label.length + 6 ? `─ ${label} ` : label;
    marks = `${marks.padEnd(from)}╰${inside.padEnd(length - 2, '─')}╯`;
  }
  return marks;
}
