import type { Hint } from '../../advice/hint.js';
import { percent } from '../../profile/numbers.js';
import { explained, hintText, includedTotals, rankingTitle, timeOfEntry, type Entry } from '../answer.js';
import { bothCounts, callList, callShares } from '../calls.js';
import { printable } from '../printable.js';
import { lineText } from '../view.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

/** The ranking that the other reports give. */
export function showAnswer(page: Page): void {
  const { view } = page;
  const item = (entry: Entry & { hint?: Hint }): HTMLElement => {
    const { kind, row, share, hint } = entry;
    const words =
      kind === 'line'
        ? [callList(callShares(view, row!)), bothCounts(row!)].filter(Boolean).join('; ')
        : entry.words;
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
    const said = words && element('div', kind === 'elsewhere' ? '' : 'aside', printable(words));
    const own = hint && view.rowAt(hint);
    return element(
      'li',
      kind === 'wait' ? 'waited' : '',
      element('span', 'figure', element('b', '', percent(share)), ' ', timeOfEntry(view, entry)),
      element(
        'div',
        '',
        ...(kind === 'elsewhere' ? [said, line] : [line, said]),
        hint
          ? element('p', 'hint', own && own !== row && page.link(own), ' ', printable(hintText(hint)))
          : '',
      ),
    );
  };
  const totals = includedTotals(view);
  byId('answer-title').textContent = rankingTitle(view);
  byId('answer').append(...explained(view).map(item));
  if (totals.length > 0) {
    byId('answer').append(element('li', 'aside', `Included packages: ${printable(totals.join(' · '))}`));
  }
}
