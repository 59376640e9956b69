import type { FileView, Row } from '../view/view.js';
import { byId, element, meter } from './dom.js';
import type { Page } from './page.js';

export function showFiles(page: Page): void {
  const links = new Map<FileView, HTMLElement>();
  const markSelected = (): void =>
    links.forEach((link, file) => (link.ariaCurrent = String(file === page.selection?.file)));

  page.on('selection', markSelected);
  page.on('metric', () => {
    const files = page.view.files.map((file) => {
      const hottest = file.rows.reduce<Row | undefined>(
        (best, row) => (best && page.figureOf(best) >= page.figureOf(row) ? best : row),
        undefined,
      );
      // Lines' totals hold each other, so they do not add up.
      const value =
        page.metric === 'total'
          ? page.figureOf(hottest)
          : file.rows.reduce((total, row) => total + page.figureOf(row), 0);
      return { file, line: hottest?.line ?? 1, value };
    });
    files.sort((a, b) => b.value - a.value);
    links.clear();
    for (const { file, line, value } of files) {
      const link = page.link({ file, line }, page.nameOf(file));
      link.replaceChildren(
        element('span', 'name', link.text),
        element('span', 'aside', value > 0 ? page.format(value) : ''),
        meter(value / files[0].value),
      );
      links.set(file, link);
    }
    byId('files').replaceChildren(...links.values());
    markSelected();
  });
}
