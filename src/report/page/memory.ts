// The top of the page for a `--memory` run.

import { bytes, count, percent } from '../../profile/numbers.js';
import {
  allocatedOf,
  allocatingLines,
  bytesPerHit,
  holders,
  holdingFunctions,
  type Holder,
} from '../memory.js';
import { printable } from '../printable.js';
import { lineText, type Row } from '../view.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';
import { sortableTable, type Column } from './sortable.js';

export function showAllocations(page: Page): void {
  const { view } = page;
  const item = (row: Row): HTMLElement =>
    element(
      'li',
      '',
      element('span', 'figure', element('b', '', percent(view.byteShare(row))), ' ', allocatedOf(row)),
      element(
        'div',
        '',
        element(
          'div',
          'where',
          page.link(row),
          ' ',
          element('code', '', printable(lineText(row).slice(0, 300))),
        ),
        element('div', 'aside', `${bytesPerHit(row)} per hit`),
      ),
    );
  byId('answer-title').textContent = allocatingLines(view).title;
  byId('answer').append(...view.sorted().map(item));

  const columns: Column<Holder>[] = [
    {
      heading: 'held',
      key: (each) => each.retainedBytes!,
      cell: (each) => bytes(each.retainedBytes!),
      className: 'figure',
    },
    { heading: 'calls', key: (each) => each.calls, cell: (each) => count(each.calls), className: 'figure' },
    { heading: 'line', key: (each) => each.file.path, cell: (each) => page.link(each), className: '' },
    {
      heading: 'function',
      key: (each) => each.name,
      cell: (each) => printable(each.name),
      className: 'wide',
    },
  ];
  byId('tabs').replaceWith(element('h2', '', holdingFunctions(view).title));
  byId('table').append(sortableTable(columns, holders(view), 'held'));
}
