import { button, element } from './dom.js';

export interface Column<T> {
  heading: string;
  /** A number sorts downwards first, and text upwards. */
  key: (item: T) => number | string;
  cell: (item: T) => Node | string;
  className: string;
}

const MOST_ROWS = 200;

export function sortableTable<T>(columns: Column<T>[], items: T[], firstHeading: string): HTMLElement {
  const body = element('tbody', '');
  let sorted: Column<T> | undefined;
  let isAscending = false;

  function sortBy(column: Column<T>): void {
    const keyed = items.map((item) => ({ item, key: column.key(item) }));
    isAscending = column === sorted ? !isAscending : typeof keyed[0]?.key === 'string';
    sorted = column;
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

  const headings = columns.map((column) =>
    element(
      'th',
      column.className,
      button('', () => sortBy(column), column.heading),
    ),
  );
  sortBy(columns.find(({ heading }) => heading === firstHeading) ?? columns[0]);
  const caption =
    items.length > MOST_ROWS &&
    element('caption', 'aside', `The first ${MOST_ROWS} of ${items.length.toLocaleString('en-US')}`);
  return element('table', '', caption, element('thead', '', element('tr', '', ...headings)), body);
}
