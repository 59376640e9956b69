import { percent } from '../../profile/numbers.js';
import { answerOf, hintText, type Item, type List } from '../answer/answer.js';
import { callList } from '../answer/calls.js';
import { originOf, type Spot } from '../answer/spot.js';
import { printable } from '../text/printable.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

/** A link to a line, and its code. */
export function where(page: Page, { row, place, code }: Spot, lead?: string): HTMLElement {
  const text = element('code', '', printable(code.slice(0, 300)));
  return element(
    'div',
    'where',
    lead && `${lead} `,
    page.link(row, page.nameOf(row.file) + place.slice(row.file.path.length)),
    `${originOf(row.file)} `,
    text,
  );
}

export const figure = (share: number | undefined, amount: string): HTMLElement =>
  element('span', 'figure', share !== undefined && element('b', '', percent(share)), ' ', amount);

export const heading = (title: string): HTMLElement => element('li', 'heading', element('h3', '', title));

function itemNode(page: Page, item: Item): HTMLElement {
  const { kind, spot, way, hint, lines } = item;
  const words = item.words ?? [callList(item.calls), item.counts].filter(Boolean).join('; ');
  const isLine = kind === 'line' || kind === 'wait';
  const line = spot && where(page, spot, item.lead);
  const said = words && element('div', isLine ? 'aside' : '', printable(words));
  return element(
    'li',
    kind === 'wait' ? 'waited' : '',
    figure(item.share, item.time),
    element(
      'div',
      '',
      ...(isLine ? [line, said] : [said, line]),
      way && element('div', 'aside', printable(way)),
      ...item.callers.map((caller) => where(page, caller.spot, caller.lead ?? 'from')),
      hint && element('p', 'hint', hint.spot && page.link(hint.spot.row), ' ', printable(hintText(hint))),
      lines && element('ol', '', ...lines.map((each) => itemNode(page, each))),
    ),
  );
}

export function showAnswer(page: Page): void {
  const { title, items, lists, footer } = answerOf(page.view);
  const listed = ({ share, time, name, spot }: List['items'][number]): HTMLElement =>
    element(
      'li',
      '',
      figure(share, time),
      name ? element('div', '', printable(name), ' ', page.link(spot.row)) : where(page, spot),
    );
  byId('answer-title').textContent = title;
  byId('answer').append(
    ...items.map((item) => itemNode(page, item)),
    ...lists.flatMap((list) => [heading(list.title), ...list.items.map(listed)]),
    footer ? element('li', 'aside', printable(footer)) : '',
  );
}
