import type { Diff } from '../../profile/diff.js';
import { plain, wrap } from '../terminal/cells.js';
import { painter } from '../terminal/paint.js';
import { textTable } from '../terminal/table.js';
import { reportWidth } from '../terminal/text.js';
import { commandLine } from '../view/summary.js';
import type { ViewOptions } from '../view/view.js';
import { SIDES, diffNotes, noLines, tables, timeOf, verdict } from './diff.js';

export function textDiff(diff: Diff, options: ViewOptions): string {
  const width = reportWidth(options);
  const paint = painter(options.color);
  const style = diff.withinNoise ? 'bold' : diff.interval[1] < 1 ? 'good' : 'hot';
  const sides = SIDES.map(
    (side) => `${side.padEnd(6)}  ${timeOf(diff[side])}  ${plain(commandLine(diff[side]))}`,
  );
  const changed = tables(diff, options.top).map((table) => textTable(table, width, paint));
  const blocks = [
    [...wrap(plain(verdict(diff)).split(' '), ' ', width).map((line) => paint(style, line)), ...sides],
    ...(changed.length > 0 ? changed : [wrap(noLines(diff).split(' '), ' ', width)]),
    diffNotes(diff).flatMap((note) =>
      wrap(plain(note).split(' '), ' ', width).map((line) => paint('warm', line)),
    ),
  ];
  return `${blocks
    .filter((block) => block.length > 0)
    .map((block) => block.join('\n'))
    .join('\n\n')}\n`;
}
