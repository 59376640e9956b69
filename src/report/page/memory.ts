// The top of the page for a `--memory` run.

import { bytes, count, percent } from '../../profile/numbers.js';
import type { Place } from '../../profile/types.js';
import {
  allocatingLines,
  allocators,
  bytesPerHit,
  holders,
  holdingFunctions,
  keeperTable,
  keeperWords,
  type Allocator,
  type Holder,
} from '../measures/memory.js';
import { printable } from '../text/printable.js';
import { lineText } from '../view/view.js';
import { heading } from './answer.js';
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
  const linkTo = ({ path, line }: Place): HTMLElement | string => {
    const file = view.files.find((each) => each.path === path);
    return file ? page.link({ file, line }) : printable(`${path}:${line}`);
  };
  const keepers = (view.profile.keepers ?? []).map((each) =>
    element(
      'li',
      '',
      element('span', 'figure', element('b', '', bytes(each.bytes))),
      element(
        'div',
        '',
        `${printable(keeperWords(each))} `,
        linkTo(each),
        ...(each.addedAt ? [', added to at ', linkTo(each.addedAt)] : []),
      ),
    ),
  );
  const { title } = allocatingLines(view);
  byId('answer-title').textContent = keepers.length > 0 ? keeperTable(view).title : title;
  if (keepers.length > 0) byId('answer').append(...keepers, heading(title));
  byId('answer').append(...allocators(view).map(item));

  const columns: Column<Holder>[] = [
    {
      heading: 'held',
      key: (each) => each.heldBytes,
      cell: (each) => bytes(each.heldBytes),
      className: 'figure',
    },
    { heading: 'calls', key: (each) => each.calls, cell: (each) => count(each.calls), className: 'figure' },
    { heading: 'line', key: (each) => each.file.path, cell: (each) => page.link(each), className: 'place' },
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
