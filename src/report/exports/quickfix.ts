// The ranking as `path:line:column: text`, which Vim, Emacs and VS Code's problem matchers read.

import { percent } from '../../profile/numbers.js';
import { answerOf, hintText, type Item } from '../answer/answer.js';
import { spotOf, type Spot } from '../answer/spot.js';
import { lineColumns } from '../measures/columns.js';
import { remarks } from '../measures/remarks.js';
import { printable } from '../text/printable.js';
import type { View } from '../view/view.js';

const LONGEST_CODE = 100;

function located({ row, column, code }: Spot, ...words: (string | undefined)[]): string {
  const text = [...words, code.slice(0, LONGEST_CODE)].filter(Boolean).join('; ');
  return `${row.file.path}:${row.line}:${column}: ${text}`;
}

/** A caller gets a line of its own, since it is often the place to go to. */
function linesOf({ share, time, spot, words, way, callers, hint, lines = [] }: Item): string[] {
  const figures = `${percent(share)} ${time}`;
  if (!spot) return [`linetick: ${figures} ${words}`];
  return [
    located(spot, figures, words, way, hint && hintText(hint)),
    ...lines.flatMap(linesOf),
    ...callers.map((caller) => located(caller.spot, 'calls the above')),
  ];
}

/** Vim takes `"name"`, a number, a colon and a space for a place, wherever they stand. So that colon gets a space before it. */
const disarmed = (line: string): string => line.replace(/(?<="\D*\d+): /g, ' : ');

/** What has no place starts with `linetick:`, and editors show it as plain text. */
export function quickfix(view: View): string {
  const column = lineColumns(view)[view.sort];
  const ranked =
    view.sort === 'self'
      ? answerOf(view).items.flatMap(linesOf)
      : view.sorted().map((row) => located(spotOf(row), `${view.sort} ${column.cell(row)}`));
  const lines = [...ranked, ...remarks(view).map((remark) => `linetick: ${remark}`)];
  return lines.map((line) => `${disarmed(printable(line))}\n`).join('');
}
