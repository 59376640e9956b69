// The tables of lines, functions, threads and sections.

import { count, duration, percent } from '../../profile/numbers.js';
import type { SectionProfile, ThreadProfile } from '../../profile/types.js';
import { ownWaitMs } from '../../profile/waiting.js';
import { printable } from '../text/printable.js';
import { lineText, perHitMs, type FunctionRow, type Row } from '../view/view.js';
import { byId, element, fillSwitch, meter } from './dom.js';
import type { Page } from './page.js';
import { sortableTable, type Column } from './sortable.js';

function figure<T>(
  heading: string,
  key: (item: T) => number,
  show: (value: number, item: T) => string,
): Column<T> {
  return { heading, key, cell: (item) => (key(item) > 0 ? show(key(item), item) : '·'), className: 'figure' };
}

function words<T>(heading: string, key: (item: T) => string): Column<T> {
  return {
    heading,
    key,
    cell: (item) => element('code', '', printable(key(item).slice(0, 200))),
    className: 'wide',
  };
}

export function showRanking(page: Page): void {
  const { view } = page;
  const { threads, sections } = view.profile;
  const time = (ms: number): string => view.time(ms);
  const exact = (ms: number): string => duration(ms);
  const share = <T>(key: (item: T) => number, heading = 'share'): Column<T> => ({
    heading,
    key,
    cell: (item) => element('span', 'share', meter(key(item)), percent(key(item))),
    className: 'figure',
  });
  const place: Column<Row | FunctionRow> = {
    heading: 'line',
    key: ({ file, line }) => `${file.path}:${String(line).padStart(9)}`,
    cell: (row) => page.link(row),
    className: 'place',
  };

  const known = <T>(columns: Column<T>[]): Column<T>[] =>
    columns.filter(({ heading }) => view.isCounted || !['hits', 'per hit', 'calls'].includes(heading));

  const tables: Record<string, () => HTMLElement> = {
    Lines: () =>
      sortableTable<Row>(
        known([
          page.metric === 'wait'
            ? share((row) => view.share(view.heldUpMs(row)), 'own wait')
            : share((row) => view.share(row.selfMs)),
          figure('self', (row) => row.selfMs, time),
          figure('total', (row) => row.totalMs, time),
          ...(view.rows.some((row) => row.waitMs > 0)
            ? [figure<Row>('wait', (row) => row.waitMs, time)]
            : []),
          figure(
            'hits',
            (row) => row.hits,
            (_, row) => view.hitsOf(row),
          ),
          figure('per hit', perHitMs, (ms, row) => view.time(ms, row.totalMs)),
          place,
          words('code', lineText),
        ]),
        view.rows.filter((row) => row.hits + row.selfMs + ownWaitMs(row) > 0),
        page.metric === 'wait' ? 'own wait' : page.metric,
      ),
    Functions: () =>
      sortableTable<FunctionRow>(
        known([
          share((fn) => view.share(fn.selfMs)),
          figure('self', (fn) => fn.selfMs, time),
          figure('total', (fn) => fn.totalMs, time),
          figure('calls', (fn) => fn.calls, count),
          place,
          words('function', (fn) => fn.name),
        ]),
        view.functions().filter(({ calls, totalMs }) => calls + totalMs > 0),
        page.metric === 'hits' ? 'calls' : page.metric,
      ),
  };
  if (threads.length > 1) {
    const columns: Column<ThreadProfile>[] = [
      figure('in code', (thread) => thread.selfMs, time),
      figure('wall', (thread) => thread.wallMs, exact),
      figure('idle', (thread) => thread.idleMs, exact),
      words('thread', ({ kind, name }) => `${kind}: ${name}`),
      words('hottest line', ({ hottest: [first] }) => (first ? `${first.path}:${first.line}` : '')),
    ];
    tables.Threads = () => sortableTable(columns, threads, 'in code');
  }
  if (sections.length > 0) {
    const columns: Column<SectionProfile>[] = [
      figure('count', (section) => section.count, count),
      figure('total', (section) => section.totalMs, exact),
      figure('min', (section) => section.minMs, exact),
      figure('mean', (section) => section.totalMs / section.count, exact),
      figure('max', (section) => section.maxMs, exact),
      words('section', (section) => section.name),
    ];
    tables.Sections = () => sortableTable(columns, sections, 'total');
  }

  let current = 'Lines';
  const draw = (name = current): void => byId('table').replaceChildren(tables[(current = name)]());
  fillSwitch(byId('tabs'), Object.keys(tables), current, draw);
  page.on('metric', () => draw());
}
