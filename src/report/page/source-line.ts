// Draws one line of the source, with its figures and the marks on its calls.

import { percent } from '../../profile/numbers.js';
import { callShares, type CallShare } from '../answer/calls.js';
import { LONGEST_LINE, type Token } from '../text/highlight.js';
import { printable } from '../text/printable.js';
import type { LineColumn } from '../view/view.js';
import type { Selection } from './address.js';
import { element, styled } from './dom.js';
import type { Page } from './page.js';

export const gutter = (number: string, figures: string[]): HTMLElement =>
  element(
    'span',
    'gutter',
    element('span', 'aside', number),
    ...figures.map((text) => element('span', '', text)),
  );

/** A mark holds the text before it and its own unseen, so it stands under its call in any font. */
function markOf(text: string, { column, endColumn, name, share }: CallShare): HTMLElement {
  const under = element('span', '');
  Object.assign(under.dataset, { text: printable(text.slice(column, endColumn)), share: percent(share) });
  under.title = `${printable(name)}: ${percent(share)} of this line`;
  const mark = element('span', 'call', under);
  mark.dataset.before = printable(text.slice(0, column));
  return mark;
}

export function lineNode(
  page: Page,
  { file, line }: Selection,
  tokens: Token[],
  columns: LineColumn[],
): HTMLElement {
  const [row, text] = [file.rowAt(line), file.lines[line - 1]];
  const calls = row ? callShares(page.view, row).filter(({ column }) => column < LONGEST_LINE) : [];
  const node = element(
    'div',
    'line',
    gutter(
      String(line),
      columns.map((column) => (row ? column.cell(row) : '')),
    ),
    element(
      'code',
      '',
      ...tokens.map((token) => element('span', token.kind, printable(token.text))),
      text.length > LONGEST_LINE && element('span', 'aside', ' …'),
      ...calls.map((call) => markOf(text, call)),
    ),
  );
  node.classList.toggle('never', page.view.neverRan(row));
  node.addEventListener('click', () => getSelection()?.isCollapsed !== false && page.moveTo({ file, line }));
  return styled(node, { '--share': page.heatOf(row), '--heat': Math.sqrt(page.heatOf(row)) });
}
