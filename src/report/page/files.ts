import { bytes, count } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import { totalsBy } from '../../profile/tree-totals.js';
import type { FileView, Row } from '../view/view.js';
import { byId, element, styled } from './dom.js';
import type { Page } from './page.js';

export function showFiles(page: Page): void {
  const { view } = page;
  const { tree } = view.profile;
  const totals = totalsBy(tree, (index) => view.files[tree[index].file]);
  const links = new Map<FileView, HTMLElement>();
  const markSelected = (): void =>
    links.forEach((link, file) => (link.ariaCurrent = String(file === page.selection?.file)));

  page.on('selection', markSelected);
  page.on('metric', () => {
    const { metric } = page.choices;
    // An `await` of an async function holds that function's waits, as a line's total holds the lines that it called.
    const ownOf = (row: Row): number => (metric === 'wait' ? view.heldUpMs(row) : page.figureOf(row));
    const valueOf = (file: FileView): number => {
      if (metric === 'total') return totals.get(file) ?? 0;
      const value = sum(file.rows.map(ownOf));
      // Waits on several lines may overlap, but together they held the run up only while it idled.
      return metric === 'wait' ? Math.min(value, view.idleMs) : value;
    };
    const format = metric === 'allocated' ? bytes : metric === 'hits' ? count : (ms: number) => view.time(ms);
    const files = view.files
      .map((file) => ({ file, value: valueOf(file) }))
      .sort((a, b) => b.value - a.value);
    links.clear();
    for (const { file, value } of files) {
      const hottest = file.rows.reduce((best, row) => (ownOf(row) > ownOf(best) ? row : best), file.rows[0]);
      const link = page.link(hottest ?? { file, line: 1 }, page.nameOf(file));
      link.replaceChildren(
        element('span', 'name', link.text),
        element('span', 'aside', value > 0 ? format(value) : ''),
        styled(element('span', 'meter'), { width: `${(100 * value) / (files[0].value || 1)}%` }),
      );
      links.set(file, link);
    }
    byId('files').replaceChildren(...links.values());
    markSelected();
  });
}
