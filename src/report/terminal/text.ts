// The terminal report. What matters most comes last, where it is still on screen when the run ends.

import { counted } from '../../profile/numbers.js';
import { answerOf } from '../answer/answer.js';
import { remarks } from '../measures/remarks.js';
import { sortedLines } from '../measures/tables.js';
import { fitted, listings } from '../view/listing.js';
import { headline, resources } from '../view/summary.js';
import type { Table } from '../view/table.js';
import type { View, ViewOptions } from '../view/view.js';
import { textAnswer } from './answer.js';
import { clipStart, paragraph, plain, wrap } from './cells.js';
import { withLinks } from './links.js';
import { textListing } from './listing.js';
import { painter } from './paint.js';
import { textTable } from './table.js';

const MOST_ROWS = 60;

export function reportWidth({ columns = 100 }: ViewOptions): number {
  return Math.max(40, columns);
}

export function text(view: View): string {
  const width = reportWidth(view.options);
  const paint = painter(view.options.color);
  const { foremost, leading, further } = view.measure.tables();
  const laid = (table: Table): string[] => (table.items.length > 0 ? textTable(table, width, paint) : []);
  const below = [
    ...[...further, ...leading].map(laid),
    view.options.all ? wrap(resources(view.profile), ' · ', width).map((line) => paint('dim', line)) : [],
    remarks(view).flatMap((remark) =>
      paragraph(remark, width).map((line) => paint('warm', clipStart(line, width))),
    ),
    view.sort === 'self'
      ? textAnswer(answerOf(view), view.options.top !== undefined, width, paint)
      : textTable(sortedLines(view), width, paint),
    ...foremost.map(laid),
    [plain(headline(view, width).join(' · '))],
  ].filter((block) => block.length > 0);
  const listed = fitted(view, listings(view), MOST_ROWS - below.flat().length - below.length - 2).reverse();
  const unlisted =
    view.options.lines === undefined
      ? view.files.filter(({ profile }) => !profile.noSource).length - listed.length
      : 0;
  const blocks = [
    unlisted > 0 ? [paint('dim', `⋮ ${counted(unlisted, 'cold file')}; --all shows everything`)] : [],
    ...listed.map((listing) => textListing(view, listing, width, paint)),
    ...below,
  ];
  const report = blocks
    .filter((block) => block.length > 0)
    .map((block) => `\n${block.join('\n')}\n`)
    .join('');
  return withLinks(report, view);
}
