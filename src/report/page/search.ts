// Searches the names of files and functions, and the source. The results take the place of the ranking.

import { printable } from '../text/printable.js';
import type { Selection } from './address.js';
import { byId, element, isTaken } from './dom.js';
import type { Page } from './page.js';
import { RANKING, narrow } from './panels.js';

const MOST_OF_A_KIND = 50;

type Result = Selection & { text: string; weight: number };

function resultsFor(page: Page, query: string): [title: string, results: Result[]][] {
  const { view } = page;
  const has = (text: string): boolean => text.toLowerCase().includes(query);
  const files = view.files
    .filter(({ path }) => has(path))
    .map((file) => ({ file, line: 1, text: file.path, weight: view.measure.weightOf(file) }));
  const functions = view
    .functions()
    .filter(({ name }) => has(name))
    .map((fn) => ({ ...fn, text: fn.name, weight: fn.totalMs }));
  const lines = view.files.flatMap((file) =>
    file.lines.flatMap((text, index) =>
      has(text)
        ? {
            file,
            line: index + 1,
            text: text.trim().slice(0, 200),
            weight: page.figureOf(file.rowAt(index + 1)),
          }
        : [],
    ),
  );
  const groups: [string, Result[]][] = [
    ['Files', files],
    ['Functions', functions],
    ['Source', lines],
  ];
  // What has exactly that name comes first, and so does its group.
  const isExact = (result?: Result): number =>
    Number(['.', '/'].some((mark) => `${mark}${result?.text.toLowerCase()}`.endsWith(mark + query)));
  for (const [, results] of groups) results.sort((a, b) => isExact(b) - isExact(a) || b.weight - a.weight);
  return isExact(functions[0]) ? [groups[1], groups[0], groups[2]] : groups;
}

export function offerSearch(page: Page): void {
  const input = byId('search') as HTMLInputElement;
  const item = (result: Result): HTMLElement => {
    const link = page.link(result);
    link.replaceChildren(element('code', '', printable(result.text)), element('span', 'aside', link.text));
    return link;
  };
  input.addEventListener('input', () => {
    const query = input.value.trim().toLowerCase();
    const groups = query === '' ? [] : resultsFor(page, query).filter(([, results]) => results.length > 0);
    byId('ways').hidden = query !== '';
    byId('results').hidden = query === '';
    byId('results').replaceChildren(
      ...groups.flatMap(([title, results]) => [
        element(
          'h2',
          'aside',
          `${title}: ${results.length > MOST_OF_A_KIND ? `the hottest ${MOST_OF_A_KIND} of ` : ''}${results.length}`,
        ),
        ...results.slice(0, MOST_OF_A_KIND).map(item),
      ]),
      groups.length === 0 ? element('h2', 'aside', 'Nothing matches.') : '',
    );
  });
  input.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter') return;
    event.preventDefault();
    byId('results').querySelector('a')?.click();
  });
  byId('side').addEventListener('keydown', (event) => {
    const stops = [input, ...(input.value.trim() ? byId('results') : byId('ways')).querySelectorAll('a')];
    const at = stops.findIndex((stop) => stop === event.target);
    const step = Number(event.key === 'ArrowDown') - Number(event.key === 'ArrowUp');
    if (at < 0 || step === 0) return;
    event.preventDefault();
    stops[at + step]?.focus();
  });
  addEventListener('keydown', (event) => {
    if (event.key !== '/' || isTaken(event)) return;
    event.preventDefault();
    if (narrow.matches) page.choose({ panel: RANKING });
    input.focus();
    input.select();
  });
}
