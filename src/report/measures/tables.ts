// The tables of a run that measured time.

import { count, duration, percent, withSpread } from '../../profile/numbers.js';
import type { SectionProfile, ThreadProfile } from '../../profile/types.js';
import { column, figure, places, type Column, type Table } from '../view/table.js';
import { lineText, type FunctionRow, type Metric, type Row, type View } from '../view/view.js';
import { lineColumns, placeIn } from './columns.js';
import { allocatingLines } from './memory.js';

const MOST_THREADS = 8;

/** A time that was read from a clock, and so has all its digits. */
const clocked = <T>(heading: string, msOf: (item: T) => number): Column<T> =>
  figure(heading, msOf, (ms) => duration(ms));

export function lineTable(view: View, metric: Metric, items: Row[]): Table<Row> {
  const { hits, self, total, wait, perHit } = lineColumns(view);
  const sharedMs = (row: Row): number =>
    metric === 'wait'
      ? (row.waits?.spanMs ?? row.waitMs)
      : metric === 'total'
        ? row.totalMs
        : view.ownMs(row);
  return {
    title: `Hottest lines, by ${metric}`,
    columns: [
      figure('share', (row) => view.share(sharedMs(row)), percent),
      { ...self, cell: (row) => withSpread(self.cell(row), row.selfSdMs) },
      total,
      ...(items.some((row) => row.waitMs > 0) ? [wait] : []),
      ...(view.isCounted ? [hits, perHit] : []),
      places(placeIn),
      column('code', 'code', lineText),
    ],
    items,
    heatOf: (row) => view.share(row.selfMs),
  };
}

/** For `--sort`, in place of the ranking. */
export function sortedLines(view: View): Table {
  if (view.sort === 'allocated') return allocatingLines(view);
  const table = lineTable(view, view.sort, view.sorted());
  const isShown = ({ kind, heading }: Column<Row>): boolean =>
    kind !== 'figure' || ['share', 'self', 'hits', view.sort].includes(heading);
  return { ...table, columns: table.columns.filter(isShown) };
}

export function functionTable(view: View, metric: Metric, items: FunctionRow[]): Table<FunctionRow> {
  const time = (ms: number): string => view.time(ms);
  return {
    title: 'Hottest functions',
    columns: [
      figure('share', (fn) => view.share(metric === 'total' ? fn.totalMs : fn.selfMs), percent),
      figure('self', (fn) => fn.selfMs, time),
      figure('total', (fn) => fn.totalMs, time),
      ...(view.isCounted ? [figure<FunctionRow>('calls', (fn) => fn.calls, count)] : []),
      column('function', 'label', (fn) => fn.name),
      places(placeIn),
    ],
    items,
    heatOf: (fn) => view.share(fn.selfMs),
  };
}

/** The main thread, and the busiest of the others. A run with only one thread has no such table. */
export function threadTable(view: View, most = Infinity): Table<ThreadProfile> {
  const all = view.profile.threads;
  const others = all.slice(1).sort((a, b) => b.selfMs - a.selfMs);
  const busiest = new Set([all[0], ...others].slice(0, most));
  return {
    title: most < all.length ? `Threads, the busiest of ${count(all.length)}` : 'Threads',
    columns: [
      column('thread', 'words', (each) => (each === all[0] ? 'main' : `${each.kind} ${all.indexOf(each)}`)),
      clocked('wall', (thread) => thread.wallMs),
      figure<ThreadProfile>(
        'in code',
        (thread) => thread.selfMs,
        (ms) => view.time(ms),
      ),
      clocked('idle', (thread) => thread.idleMs),
      column('running', 'label', (thread) => thread.name),
      places((thread) => thread.hottest[0], 'hottest line'),
    ],
    items: all.length > 1 ? all.filter((thread) => busiest.has(thread)) : [],
  };
}

export function sectionTable(view: View): Table<SectionProfile> {
  return {
    title: 'Sections',
    columns: [
      figure('count', (section) => section.count, count),
      clocked('total', (section) => section.totalMs),
      clocked('min', (section) => section.minMs),
      clocked('mean', (section) => section.totalMs / section.count),
      clocked('max', (section) => section.maxMs),
      column('name', 'label', (section) => section.name),
    ],
    items: view.profile.sections,
  };
}

/** Those that go beside the ranking. That groups lines by function, so the table of functions must be asked for. */
export function timeTables(view: View): Table[] {
  const { all, top, sort } = view.options;
  const hasFunctions =
    all || top !== undefined || sort !== undefined || view.files.some(({ profile }) => profile.noSource);
  return [
    sectionTable(view),
    threadTable(view, all ? Infinity : MOST_THREADS),
    functionTable(view, view.sort, hasFunctions ? view.hottestFunctions() : []),
  ];
}
