import { button, byId, element } from './dom.js';
import type { Page } from './page.js';

export interface Column<T> {
  heading: string;
  /** A number sorts downwards first, and text upwards. */
  key: (item: T) => number | string;
  cell: (item: T) => Node | string;
  className: string;
}

const MOST_ROWS = 200;

/** Until the reader chooses a column, it is sorted by the one named `byDefault`, or else by the first. */
export function showTable<T>(page: Page, columns: Column<T>[], items: T[], byDefault?: string): HTMLElement {
  const body = element('tbody', '');
  const named = (name?: string): Column<T> | undefined => columns.find(({ heading }) => heading === name);

  function sortBy(column: Column<T>, isAscending: boolean): void {
    const keyed = items.map((item) => ({ item, key: column.key(item) }));
    keyed.sort((a, b) => (a.key === b.key ? 0 : a.key < b.key === isAscending ? -1 : 1));
    headings.forEach(
      (heading, index) =>
        (heading.ariaSort = columns[index] !== column ? 'none' : isAscending ? 'ascending' : 'descending'),
    );
    const rows = keyed
      .slice(0, MOST_ROWS)
      .map(({ item }) =>
        element('tr', '', ...columns.map(({ className, cell }) => element('td', className, cell(item)))),
      );
    body.replaceChildren(...rows);
  }

  const headings = columns.map((column, index): HTMLElement => {
    const choose = (): void => {
      const order = headings[index].ariaSort;
      const isAscending = order === 'none' ? column.className !== 'figure' : order === 'descending';
      page.choose({ sort: { heading: column.heading, isAscending } });
      sortBy(column, isAscending);
    };
    return element('th', column.className, button('', choose, column.heading));
  });
  const { sort } = page.choices;
  const chosen = named(sort?.heading);
  sortBy(chosen ?? named(byDefault) ?? columns[0], chosen ? sort!.isAscending : false);
  const caption =
    items.length > MOST_ROWS &&
    element('caption', 'aside', `The first ${MOST_ROWS} of ${items.length.toLocaleString('en-US')}`);
  byId('table').replaceChildren(
    element('table', '', caption, element('thead', '', element('tr', '', ...headings)), body),
  );
  return byId('table');
}
