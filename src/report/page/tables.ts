// The tables, which the reader can sort.

import { count } from '../../profile/numbers.js';
import { lineColumns, placeIn } from '../measures/columns.js';
import { heldTable } from '../measures/memory.js';
import { functionTable, lineTable, sectionTable, threadTable } from '../measures/tables.js';
import { printable } from '../text/printable.js';
import { column, places, type Column, type Table } from '../view/table.js';
import { lineText, type Row } from '../view/view.js';
import { button, byId, element } from './dom.js';
import type { Page } from './page.js';
import type { Panel } from './panels.js';

const MOST_ROWS = 200;

/** Until the reader chooses a column, it is sorted by the one that the heat shows, if it has that. */
function showTable<T>(page: Page, { columns, items }: Pick<Table<T>, 'columns' | 'items'>): HTMLElement {
  const { metric, sort = { heading: metric, isAscending: false } } = page.choices;
  const chosen = columns.find(({ heading }) => heading === sort.heading);
  // Numbers in text are padded, so that line 9 comes before line 20.
  const keyOf = (item: T): number | string =>
    chosen?.value?.(item) ?? chosen?.cell(item).replace(/\d+/g, (digits) => digits.padStart(9)) ?? 0;
  const rows = items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => (a.key === b.key ? 0 : a.key < b.key === sort.isAscending ? -1 : 1))
    .slice(0, MOST_ROWS)
    .map(({ item }) => element('tr', '', ...columns.map((each) => cellOf(page, each, item))));
  const headings = columns.map(({ heading, kind }, index) => {
    const choose = (): void => {
      const isAscending = heading === sort.heading ? !sort.isAscending : kind !== 'figure';
      page.goTo(undefined, { sort: { heading, isAscending } });
      byId('table').querySelectorAll('button')[index].focus({ preventScroll: true });
    };
    const node = element('th', kind, button('', choose, heading));
    if (heading === sort.heading) node.ariaSort = sort.isAscending ? 'ascending' : 'descending';
    return node;
  });
  byId('table').replaceChildren(
    element('table', '', element('thead', '', element('tr', '', ...headings)), element('tbody', '', ...rows)),
    items.length > MOST_ROWS ? element('p', 'aside', `The first ${MOST_ROWS} of ${count(items.length)}`) : '',
  );
  return byId('table');
}

function cellOf<T>(page: Page, from: Column<T>, item: T): HTMLElement {
  const place = from.place?.(item);
  return element('td', from.kind, place ? page.linkTo(place) : printable(from.cell(item).slice(0, 200)));
}

export function tablePanels(page: Page): Record<string, Panel | undefined> {
  const { view } = page;
  const ifAny = (table: Table): Panel | undefined =>
    table.items.length > 0 ? () => showTable(page, table) : undefined;
  const rows = view.rows.filter((row) => row.hits + row.totalMs + row.waitMs > 0 || row.allocatedBytes);
  if (view.measure.unit === 'bytes') {
    const { allocated, hits, bytesPerHit } = lineColumns(view);
    const figures = [{ ...allocated, heading: 'allocated' }, hits, bytesPerHit];
    const columns = [...figures, places<Row>(placeIn), column('code', 'code', lineText)];
    return { Lines: () => showTable(page, { columns, items: rows }), Held: ifAny(heldTable(view)) };
  }
  const functions = view.functions().filter(({ calls, totalMs }) => calls + totalMs > 0);
  functions.sort((a, b) => b.selfMs - a.selfMs);
  return {
    Lines: () => showTable(page, lineTable(view, page.choices.metric, rows)),
    Functions: () => showTable(page, functionTable(view, page.choices.metric, functions)),
    Threads: ifAny(threadTable(view)),
    Sections: ifAny(sectionTable(view)),
  };
}
