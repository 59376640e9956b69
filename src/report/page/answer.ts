import { includedTotals, ranking, rankingTitle, timeOfEntry, type Entry } from '../answer.js';
import { hintFor } from '../hints.js';
import { percent } from '../numbers.js';
import { printable } from '../printable.js';
import { lineText } from '../view.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

/** The ranking that the other reports give. */
export function showAnswer(page: Page): void {
  const { view } = page;
  const item = (entry: Entry): HTMLElement => {
    const { kind, row, words, share } = entry;
    const line =
      row &&
      element(
        'div',
        'where',
        kind === 'elsewhere' && 'called from ',
        page.link(row),
        ' ',
        element('code', '', printable(lineText(row).slice(0, 300))),
      );
    const said = words && element('div', kind === 'wait' ? 'aside' : '', printable(words));
    const hint = row && kind !== 'elsewhere' && hintFor(view, row);
    return element(
      'li',
      kind === 'wait' ? 'waited' : '',
      element('span', 'figure', element('b', '', percent(share)), ' ', timeOfEntry(view, entry)),
      element(
        'div',
        '',
        ...(kind === 'wait' ? [line, said] : [said, line]),
        hint ? element('p', 'hint', printable(hint)) : '',
      ),
    );
  };
  const totals = includedTotals(view);
  byId('answer-title').textContent = rankingTitle(view);
  byId('answer').append(...ranking(view).map(item));
  if (totals.length > 0) {
    byId('answer').append(element('li', 'aside', `Included packages: ${printable(totals.join(' · '))}`));
  }
}
