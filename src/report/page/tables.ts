// The tables of lines, functions, threads and sections.

import { bytes, count, duration, percent } from '../../profile/numbers.js';
import type { SectionProfile, ThreadProfile } from '../../profile/types.js';
import { ownWaitMs } from '../../profile/waiting.js';
import { holders, type Holder } from '../measures/memory.js';
import { printable } from '../text/printable.js';
import { lineText, perHitMs, type FunctionRow, type Row } from '../view/view.js';
import type { Selection } from './address.js';
import { element, meter } from './dom.js';
import type { Page } from './page.js';
import type { Panel } from './panels.js';
import { showTable, type Column } from './sortable.js';

function figure<T>(
  heading: string,
  key: (item: T) => number,
  show: (value: number, item: T) => string,
): Column<T> {
  return { heading, key, cell: (item) => (key(item) > 0 ? show(key(item), item) : '·'), className: 'figure' };
}

function share<T>(heading: string, key: (item: T) => number): Column<T> {
  const cell = (item: T): HTMLElement => element('span', 'share', meter(key(item)), percent(key(item)));
  return { heading, key, cell, className: 'figure' };
}

function words<T>(heading: string, key: (item: T) => string): Column<T> {
  const cell = (item: T): HTMLElement => element('code', '', printable(key(item).slice(0, 200)));
  return { heading, key, cell, className: 'wide' };
}

const place = (page: Page): Column<Selection> => ({
  heading: 'line',
  key: ({ file, line }) => `${page.nameOf(file)} ${String(line).padStart(9)}`,
  cell: (row) => page.link(row),
  className: 'place',
});

const hits = ({ view }: Page): Column<Row> =>
  figure(
    'hits',
    (row) => row.hits,
    (_, row) => view.hitsOf(row),
  );

export function timeTables(page: Page): Record<string, Panel | undefined> {
  const { view } = page;
  const { threads, sections } = view.profile;
  const time = (ms: number): string => view.time(ms);
  const exact = (ms: number): string => duration(ms);
  const ifCounted = <T>(...columns: Column<T>[]): Column<T>[] => (view.isCounted ? columns : []);

  const lines = (): HTMLElement => {
    const { metric } = page.choices;
    const columns: Column<Row>[] = [
      metric === 'wait'
        ? share('own wait', (row) => view.share(view.heldUpMs(row)))
        : share('share', (row) => view.share(view.ownMs(row))),
      figure('self', (row) => row.selfMs, time),
      figure('total', (row) => row.totalMs, time),
      ...(view.rows.some((row) => row.waitMs > 0) ? [figure<Row>('wait', (row) => row.waitMs, time)] : []),
      ...ifCounted(
        hits(page),
        // Each has only the digits that were measured, so they are sorted as they are shown.
        figure<Row>(
          'per hit',
          (row) => Number(perHitMs(row).toPrecision(view.digitsOf(row.totalMs))),
          (ms, row) => view.time(ms, row.totalMs),
        ),
      ),
      place(page),
      words('code', lineText),
    ];
    const rows = view.rows.filter((row) => row.hits + row.totalMs + ownWaitMs(row) > 0);
    return showTable(page, columns, rows, metric === 'self' ? 'share' : metric);
  };
  const functions: Column<FunctionRow>[] = [
    share('share', (fn) => view.share(fn.selfMs)),
    figure('self', (fn) => fn.selfMs, time),
    figure('total', (fn) => fn.totalMs, time),
    ...ifCounted(figure<FunctionRow>('calls', (fn) => fn.calls, count)),
    place(page),
    words('function', (fn) => fn.name),
  ];
  const ofThreads: Column<ThreadProfile>[] = [
    figure('in code', (thread) => thread.selfMs, time),
    figure('wall', (thread) => thread.wallMs, exact),
    figure('idle', (thread) => thread.idleMs, exact),
    {
      heading: 'hottest line',
      key: ({ hottest: [first] }) => first?.path ?? '',
      cell: ({ hottest: [first] }) => (first && view.rowAt(first) ? page.link(view.rowAt(first)!) : ''),
      className: 'place',
    },
    words('thread', ({ kind, name }) => `${kind}: ${name}`),
  ];
  const ofSections: Column<SectionProfile>[] = [
    figure('total', (section) => section.totalMs, exact),
    figure('count', (section) => section.count, count),
    figure('min', (section) => section.minMs, exact),
    figure('mean', (section) => section.totalMs / section.count, exact),
    figure('max', (section) => section.maxMs, exact),
    words('section', (section) => section.name),
  ];
  return {
    Lines: lines,
    Functions: () =>
      showTable(
        page,
        functions,
        view.functions().filter(({ calls, totalMs }) => calls + totalMs > 0),
        page.choices.metric === 'hits' ? 'calls' : page.choices.metric,
      ),
    Threads: threads.length > 1 ? () => showTable(page, ofThreads, threads) : undefined,
    Sections: sections.length > 0 ? () => showTable(page, ofSections, sections) : undefined,
  };
}

export function byteTables(page: Page): Record<string, Panel | undefined> {
  const { view } = page;
  const lines: Column<Row>[] = [
    figure('allocated', (row) => row.allocatedBytes ?? 0, bytes),
    hits(page),
    figure(
      'per hit',
      (row) => (row.allocatedBytes && row.hits ? Math.max(1, row.allocatedBytes / row.hits) : 0),
      bytes,
    ),
    place(page),
    words('code', lineText),
  ];
  const held: Column<Holder>[] = [
    figure('still held', (each) => each.heldBytes, bytes),
    figure('calls', (each) => each.calls, count),
    place(page),
    words('made by', (each) => each.name),
  ];
  const rows = view.rows.filter((row) => row.hits > 0 || row.allocatedBytes);
  return {
    Lines: () => showTable(page, lines, rows, page.choices.metric),
    Held: holders(view).length > 0 ? () => showTable(page, held, holders(view)) : undefined,
  };
}
