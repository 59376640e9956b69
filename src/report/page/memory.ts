// The ranking of a `--memory` run.

import { bytes } from '../../profile/numbers.js';
import type { Keeper } from '../../profile/types.js';
import { spotOf } from '../answer/spot.js';
import { lineColumns } from '../measures/columns.js';
import { allocatingLines, keeperTable, keeperWords, type Allocator } from '../measures/memory.js';
import { printable } from '../text/printable.js';
import { entry, figure, heading, where } from './answer.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

export function showAllocations(page: Page): void {
  const { view } = page;
  const { bytesPerHit } = lineColumns(view);
  const allocator = ({ amount, row, words = [] }: Allocator): HTMLElement =>
    entry(
      page,
      row,
      figure(amount / view.allocatedBytes, bytes(amount)),
      row ? where(page, spotOf(row)) : words.join(': '),
      row && element('div', 'aside', `${bytesPerHit.cell(row)} per hit`),
    );
  const keeper = (each: Keeper): HTMLElement =>
    entry(
      page,
      view.rowAt(each),
      figure(undefined, bytes(each.bytes)),
      element('div', '', printable(keeperWords(each))),
      page.linkTo(each),
      ...(each.addedAt ? [', added to at ', page.linkTo(each.addedAt)] : []),
    );
  const keepers = (view.profile.keepers ?? []).map(keeper);
  const { title, items } = allocatingLines(view);
  byId('answer-title').textContent = keepers.length > 0 ? keeperTable(view).title : title;
  if (keepers.length > 0) byId('answer').append(...keepers, heading(title));
  byId('answer').append(...items.map(allocator));
}
