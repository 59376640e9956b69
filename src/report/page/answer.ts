// The ranking, which is the way into the source.

import { percent } from '../../profile/numbers.js';
import { answerOf, type Item, type List } from '../answer/answer.js';
import { callList } from '../answer/calls.js';
import { originOf, type Spot } from '../answer/spot.js';
import { printable } from '../text/printable.js';
import type { Selection } from './address.js';
import { byId, element, type Child } from './dom.js';
import type { Page } from './page.js';

/** A link to a line, and its code. */
export function where(page: Page, { row, place, code }: Spot, lead?: string): HTMLElement {
  return element(
    'div',
    'where',
    lead && `${lead} `,
    page.link(row, page.nameOf(row.file) + place.slice(row.file.path.length)),
    `${originOf(row.file)} `,
    element('code', '', printable(code.slice(0, 300))),
  );
}

export const figure = (share: number | undefined, amount: string): HTMLElement =>
  element('span', 'figure aside', share !== undefined && element('b', '', percent(share)), ' ', amount);

export const heading = (title: string): HTMLElement => element('li', '', element('h3', '', title));

export const hintNode = (
  { text, faster }: { text: string; faster?: string },
  link?: HTMLElement,
): HTMLElement =>
  element(
    'p',
    'hint',
    link,
    ' ',
    printable(text),
    faster && ' Faster: ',
    faster && element('code', '', printable(faster)),
  );

/** All of an entry leads to its line, and it is marked while that line is selected. */
export function entry(
  page: Page,
  place: Selection | undefined,
  amount: HTMLElement,
  ...rest: Child[]
): HTMLElement {
  const node = element('li', 'entry', amount, element('div', '', ...rest));
  if (!place) return node;
  node.addEventListener('click', ({ target }) => {
    const isOwn = (target as Element).closest('a, li') === node;
    if (isOwn && getSelection()?.isCollapsed !== false) page.follow(place);
  });
  page.on('selection', () => {
    node.ariaCurrent = String(page.selection!.file === place.file && page.selection!.line === place.line);
  });
  return node;
}

function itemNode(page: Page, item: Item): HTMLElement {
  const { kind, spot, way, hint, lines } = item;
  const words = item.words ?? [callList(item.calls), item.counts ?? item.hits].filter(Boolean).join('; ');
  const isLine = kind === 'line' || kind === 'wait';
  const line = spot && where(page, spot, item.lead);
  const said = words && element('div', isLine ? 'aside' : '', printable(words));
  const node = entry(
    page,
    spot?.row,
    figure(item.share, item.time),
    ...(isLine ? [line, said] : [said, line]),
    way && element('div', 'aside', printable(way)),
    ...item.callers.map((caller) => element('div', 'caller', where(page, caller.spot, caller.lead))),
    hint && hintNode(hint, hint.spot && page.link(hint.spot.row)),
    lines && element('ol', '', ...lines.map((each) => itemNode(page, each))),
  );
  node.classList.toggle('waited', kind === 'wait');
  return node;
}

export function showAnswer(page: Page): void {
  const { title, items, lists } = answerOf(page.view);
  const listed = ({ share, time, name, spot }: List['items'][number]): HTMLElement =>
    entry(
      page,
      spot.row,
      figure(share, time),
      ...(name ? [printable(name), ' ', page.link(spot.row)] : [where(page, spot)]),
    );
  byId('answer-title').textContent = title;
  byId('answer').append(
    ...items.map((item) => itemNode(page, item)),
    ...lists.flatMap((list) => [heading(list.title), ...list.items.map(listed)]),
  );
}
