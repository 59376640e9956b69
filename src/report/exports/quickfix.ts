// The ranking as `path:line:column: text`, which Vim, Emacs and VS Code's problem matchers read.

import { bytes, percent } from '../../profile/numbers.js';
import { explained, hintText, timeOfEntry } from '../answer/answer.js';
import type { Entry } from '../answer/entry.js';
import { focusOf } from '../answer/focus.js';
import { printable } from '../text/printable.js';
import { remarks } from '../measures/remarks.js';
import { METRICS, type Row, type View } from '../view/view.js';
import { wayUpWords } from '../answer/way-up.js';

const LONGEST_CODE = 100;

function located(row: Row, ...words: (string | undefined)[]): string {
  const { column, code } = focusOf(row);
  const text = [...words, code.slice(0, LONGEST_CODE)].filter(Boolean).join('; ');
  return `${row.file.path}:${row.line}:${column}: ${text}`;
}

/** A caller gets a line of its own, since it is often the place to go to. */
function linesOf(view: View, entry: Entry): string[] {
  const { row, words, wayUp, hint, lines = [] } = entry;
  const figures = `${percent(entry.share)} ${timeOfEntry(view, entry)}`;
  if (!row) return [`linetick: ${figures} ${words}`];
  return [
    located(row, figures, words, wayUp && wayUpWords(wayUp), hint && hintText(hint)),
    ...lines.flatMap((line) => linesOf(view, line)),
    ...[wayUp?.caller, wayUp?.second?.caller].flatMap((caller) =>
      caller ? located(caller, 'calls the above') : [],
    ),
  ];
}

function sortedLine(view: View, row: Row): string {
  const { sort } = view;
  const value = row[METRICS[sort]] ?? 0;
  return located(
    row,
    `${sort} ${sort === 'allocated' ? bytes(value) : sort === 'hits' ? view.hitsOf(row) : view.time(value)}`,
  );
}

/** What has no place starts with `linetick:`, and editors show it as plain text. */
export function quickfix(view: View): string {
  const ranked =
    view.sort === 'self'
      ? explained(view).flatMap((entry) => linesOf(view, entry))
      : view.sorted().map((row) => sortedLine(view, row));
  const lines = [...ranked, ...remarks(view).map((remark) => `linetick: ${remark}`)];
  return lines.map((line) => `${printable(line)}\n`).join('');
}
