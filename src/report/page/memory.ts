// The top of the page for a `--memory` run.

import { bytes, count, percent } from '../../profile/numbers.js';
import {
  allocatingLines,
  allocators,
  bytesPerHit,
  holders,
  holdingFunctions,
  type Allocator,
  type Holder,
} from '../memory.js';
import { printable } from '../printable.js';
import { lineText } from '../view.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';
import { sortableTable, type Column } from './sortable.js';

export function showAllocations(page: Page): void {
  const { view } = page;
  const origin = (each: Allocator): HTMLElement[] => {
    if (!each.row) return [element('div', 'where', each.words.join(': '))];
    const code = element('code', '', printable(lineText(each.row).slice(0, 300)));
    return [
      element('div', 'where', page.link(each.row), ' ', code),
      element('div', 'aside', `${bytesPerHit(each.row)} per hit`),
    ];
  };
  const item = (each: Allocator): HTMLElement =>
    element(
      'li',
      '',
      element('span', 'figure', element('b', '', percent(each.share)), ' ', bytes(each.bytes)),
      element('div', '', ...origin(each)),
    );
  byId('answer-title').textContent = allocatingLines(view).title;
  byId('answer').append(...allocators(view).map(item));

  const columns: Column<Holder>[] = [
    {
      heading: 'held',
      key: (each) => each.heldBytes,
      cell: (each) => bytes(each.heldBytes),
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
