import { percent } from '../../profile/numbers.js';
import { explained, hintText, includedTotals, rankingTitle, timeOfEntry } from '../answer/answer.js';
import { LONGEST_BLOCKS, longestBlocks } from '../answer/blocks.js';
import { bothCounts, callList, callShares } from '../answer/calls.js';
import type { Entry } from '../answer/entry.js';
import { focusOf, originOf } from '../answer/focus.js';
import { printable } from '../text/printable.js';
import { SLOWEST_TESTS, slowestTests } from '../answer/tests.js';
import type { Row } from '../view/view.js';
import { secondWords, wayUpWords } from '../answer/way-up.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

/** A link to a line, and its code. */
export function where(page: Page, row: Row, lead?: string): HTMLElement {
  const { place, code } = focusOf(row);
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

export const figure = (share: number, amount: string): HTMLElement =>
  element('span', 'figure', element('b', '', percent(share)), ' ', amount);

export const heading = (title: string): HTMLElement => element('li', 'heading', element('h3', '', title));

function item(page: Page, entry: Entry): HTMLElement {
  const { view } = page;
  const { kind, row, share, hint, wayUp, lines, lead } = entry;
  const words =
    kind === 'line'
      ? [callList(callShares(view, row!)), bothCounts(row!)].filter(Boolean).join('; ')
      : entry.words;
  const isLine = kind === 'line' || kind === 'wait';
  const line = row && where(page, row, lead);
  const said = words && element('div', isLine ? 'aside' : '', printable(words));
  const own = hint && view.rowAt(hint);
  return element(
    'li',
    kind === 'wait' ? 'waited' : '',
    figure(share, timeOfEntry(view, entry)),
    element(
      'div',
      '',
      ...(isLine ? [line, said] : [said, line]),
      wayUp && element('div', 'aside', printable(wayUpWords(wayUp))),
      wayUp?.caller && where(page, wayUp.caller, 'from'),
      wayUp?.second && where(page, wayUp.second.caller, secondWords(wayUp.second)),
      hint && element('p', 'hint', own && own !== row && page.link(own), ' ', printable(hintText(hint))),
      lines && element('ol', '', ...lines.map((each) => item(page, each))),
    ),
  );
}

/** The ranking that the other reports give. */
export function showAnswer(page: Page): void {
  const { view } = page;
  const totals = includedTotals(view);
  const tests = slowestTests(view).map(({ share, ms, title, row }) =>
    element(
      'li',
      '',
      figure(share, view.time(ms)),
      element('div', '', printable(title), ' ', page.link(row)),
    ),
  );
  byId('answer-title').textContent = rankingTitle(view);
  byId('answer').append(...explained(view).map((entry) => item(page, entry)));
  if (tests.length > 0) byId('answer').append(heading(SLOWEST_TESTS), ...tests);
  const blocks = longestBlocks(view).map(({ ms, row }) =>
    element('li', '', element('span', 'figure', view.time(ms)), where(page, row)),
  );
  if (blocks.length > 0) byId('answer').append(heading(LONGEST_BLOCKS), ...blocks);
  if (totals.length > 0) {
    byId('answer').append(element('li', 'aside', `Included packages: ${printable(totals.join(' · '))}`));
  }
}
