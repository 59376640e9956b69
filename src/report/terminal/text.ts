// The terminal report. What matters most comes last, where it is still on screen when the run ends.

import { listings } from '../listing.js';
import { counted } from '../numbers.js';
import { headline, remarks, resources } from '../summary.js';
import { lineTables, otherTables } from '../tables.js';
import type { View, ViewOptions } from '../view.js';
import { plain, wrap } from './cells.js';
import { textListing } from './listing.js';
import { painter } from './paint.js';
import { textTable } from './table.js';

export function reportWidth({ columns = 100 }: ViewOptions): number {
  return Math.max(40, columns);
}

export function text(view: View): string {
  const width = reportWidth(view.options);
  const paint = painter(view.options.color);
  const listed = listings(view).reverse();
  const unlisted = view.options.lines === undefined ? view.files.length - listed.length : 0;
  const blocks = [
    unlisted > 0 ? [paint('dim', `⋮ ${counted(unlisted, 'cold file')}; --all shows everything`)] : [],
    ...listed.map((listing) => textListing(view, listing, width, paint)),
    ...[...otherTables(view), ...lineTables(view)].map((table) => textTable(table, width, paint)),
    remarks(view).flatMap((remark) =>
      wrap(plain(remark).split(' '), ' ', width).map((line) => paint('warm', line)),
    ),
    [
      ...wrap(
        headline(view).map((fact) => plain(fact)),
        ' · ',
        width,
      ),
      ...wrap(resources(view.profile.run), ' · ', width).map((line) => paint('dim', line)),
    ],
  ];
  return blocks
    .filter((block) => block.length > 0)
    .map((block) => `\n${block.join('\n')}\n`)
    .join('');
}
