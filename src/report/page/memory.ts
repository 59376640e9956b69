// The ranking of a `--memory` run.

import { bytes } from '../../profile/numbers.js';
import type { Keeper, Place } from '../../profile/types.js';
import { spotOf } from '../answer/spot.js';
import {
  allocatingLines,
  allocators,
  bytesPerHit,
  keeperTable,
  keeperWords,
  type Allocator,
} from '../measures/memory.js';
import { printable } from '../text/printable.js';
import type { Selection } from './address.js';
import { entry, figure, heading, where } from './answer.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

export function showAllocations(page: Page): void {
  const { view } = page;
  const allocator = (each: Allocator): HTMLElement =>
    entry(
      page,
      each.row,
      figure(each.share, bytes(each.bytes)),
      ...(each.row
        ? [where(page, spotOf(each.row)), element('div', 'aside', `${bytesPerHit(each.row)} per hit`)]
        : [each.words.join(': ')]),
    );
  const selectionAt = ({ path, line }: Place): Selection | undefined => {
    const file = view.files.find((each) => each.path === path);
    return file && { file, line };
  };
  const linkTo = (place: Place): HTMLElement | string => {
    const selection = selectionAt(place);
    return selection ? page.link(selection) : printable(`${place.path}:${place.line}`);
  };
  const keeper = (each: Keeper): HTMLElement =>
    entry(
      page,
      selectionAt(each),
      figure(undefined, bytes(each.bytes)),
      element('div', '', printable(keeperWords(each))),
      linkTo(each),
      ...(each.addedAt ? [', added to at ', linkTo(each.addedAt)] : []),
    );
  const keepers = (view.profile.keepers ?? []).map(keeper);
  const { title } = allocatingLines(view);
  byId('answer-title').textContent = keepers.length > 0 ? keeperTable(view).title : title;
  if (keepers.length > 0) byId('answer').append(...keepers, heading(title));
  byId('answer').append(...allocators(view).map(allocator));
}
