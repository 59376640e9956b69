// The heatmap. Only the lines in sight exist, so a file's length costs nothing.

import { percent } from '../../profile/numbers.js';
import { callShares } from '../answer/calls.js';
import { originOf } from '../answer/spot.js';
import { highlight } from '../text/highlight.js';
import { printable } from '../text/printable.js';
import type { FileView } from '../view/view.js';
import { byId, element, meter } from './dom.js';
import type { Page } from './page.js';

const LINE_PX = 20;
/** A line whose calls are marked is taller, to have room for their shares. */
const MARKS_PX = 12;
const SPARE_LINES = 20;
/** What `n` and `p` stop at, against the hottest line. */
const HOT = 0.05;

export function showSource(page: Page): void {
  const { view } = page;
  const [scroller, container] = [byId('source'), byId('lines')];
  const columns = view.measure.columns(view.rows);
  const cell = (text: string): HTMLElement => element('span', 'figure', text);
  byId('headings').append(cell('line'), ...columns.map(([heading]) => cell(heading)), meter(0));
  let shown: FileView | undefined;
  /** The lines of that file that have marks. */
  let marked: number[] = [];
  const topOf = (line: number): number =>
    (line - 1) * LINE_PX + MARKS_PX * marked.filter((each) => each < line).length;

  function draw(): void {
    const file = shown;
    if (!file) return;
    const from = Math.max(1, Math.floor(scroller.scrollTop / LINE_PX) - SPARE_LINES);
    const to = Math.min(
      file.lines.length,
      from + Math.ceil(scroller.clientHeight / LINE_PX) + 2 * SPARE_LINES,
    );
    const lines = highlight(file.lines, from, to).map((tokens, offset) => {
      const line = from + offset;
      const row = file.rowAt(line);
      const number = page.link({ file, line }, String(line));
      number.className = 'figure';
      number.tabIndex = -1;
      const code = element(
        'code',
        '',
        ...tokens.map(({ kind, text }) => element('span', kind, printable(text))),
      );
      // Each mark holds the text before it and its own unseen, so it stands under its call in any font.
      for (const { column, endColumn, name, share } of row ? callShares(view, row) : []) {
        const [before, own] = [
          [0, column],
          [column, endColumn],
        ].map((range) => file.lines[line - 1].slice(...range));
        const mark = element('span', 'call');
        mark.dataset.before = printable(before);
        const under = element('span', '');
        Object.assign(under.dataset, { text: printable(own), share: percent(share) });
        under.title = `${printable(name)}: ${percent(share)} of this line`;
        mark.append(under);
        code.append(mark);
      }
      const node = element(
        'div',
        'line',
        number,
        ...columns.map(([, of]) => cell(row ? of(row) : '')),
        meter(page.heatOf(row)),
        code,
      );
      node.classList.toggle('never', view.neverRan(row));
      node.classList.toggle('selected', line === page.selection?.line);
      node.style.setProperty('--heat', String(Math.sqrt(page.heatOf(row))));
      node.style.top = `${topOf(line)}px`;
      node.style.height = `${topOf(line + 1) - topOf(line)}px`;
      node.addEventListener('click', ({ target }) => {
        if (target !== number && getSelection()?.isCollapsed !== false) page.moveTo({ file, line });
      });
      return node;
    });
    container.replaceChildren(...lines);
  }

  page.on('metric', draw);
  page.on('selection', () => {
    const { file, line } = page.selection!;
    marked = file.rows.filter((row) => callShares(view, row).length > 0).map((row) => row.line);
    container.style.height = `${topOf(file.lines.length + 1)}px`;
    byId('path').textContent = printable(file.path) + originOf(file);
    const top = topOf(line);
    const isInSight =
      file === shown &&
      top >= scroller.scrollTop &&
      top + 2 * LINE_PX <= scroller.scrollTop + scroller.clientHeight;
    if (!isInSight) scroller.scrollTop = top - scroller.clientHeight / 2;
    shown = file;
    draw();
  });
  scroller.addEventListener('scroll', draw);
  addEventListener('resize', draw);

  scroller.addEventListener('keydown', (event) => {
    if (!page.selection || event.ctrlKey || event.metaKey || event.altKey) return;
    const { file, line } = page.selection;
    const hot = file.rows.filter((row) => page.heatOf(row) >= HOT).map((row) => row.line);
    const targets: Record<string, number | undefined> = {
      ArrowDown: Math.min(file.lines.length, line + 1),
      ArrowUp: Math.max(1, line - 1),
      n: hot.find((each) => each > line) ?? hot[0],
      p: hot.findLast((each) => each < line) ?? hot.at(-1),
    };
    const target = targets[event.key];
    if (!target) return;
    event.preventDefault();
    page.moveTo({ file, line: target });
  });
}
