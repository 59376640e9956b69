// The summary tables, as cells. Text and Markdown both lay these out.

import { ownWaitMs } from '../profile/waiting.js';
import { hintFor } from './hints.js';
import { count, duration, percent } from './numbers.js';
import { overlap } from './summary.js';
import { lineText, perHitMs, placeOf, type Row, type View } from './view.js';

/** The last three hold the user's text. */
export type ColumnKind = 'figure' | 'words' | 'label' | 'place' | 'code';

export interface Table {
  title: string;
  columns: [heading: string, kind: ColumnKind][];
  rows: { cells: string[]; heat?: number; hint?: string }[];
}

const MAX_THREADS = 20;
const figures = (...headings: string[]): Table['columns'] => headings.map((heading) => [heading, 'figure']);

function withSpread(text: string, deviationMs: number | undefined): string {
  return deviationMs === undefined ? text : `${text} ±${duration(deviationMs, 2)}`;
}

function hottestLines(view: View): Table {
  const sort = view.sort === 'wait' ? 'self' : view.sort;
  const extra = sort === 'total' ? [sort] : [];
  const row = (line: Row): Table['rows'][number] => ({
    cells: [
      percent(view.share(sort === 'total' ? line.totalMs : line.selfMs)),
      ...extra.map((metric) => view.time(line[`${metric}Ms`])),
      withSpread(view.time(line.selfMs), line.selfSdMs),
      count(line.hits),
      placeOf(line),
      lineText(line),
    ],
    heat: view.share(line.selfMs),
    hint: line.totalMs >= ownWaitMs(line) ? hintFor(view, line) : undefined,
  });
  return {
    title: sort === 'self' ? 'Hottest lines' : `Hottest lines, by ${sort}`,
    columns: [...figures('', ...extra, 'self', 'hits'), ['line', 'place'], ['', 'code']],
    rows: view
      .hottest()
      .slice(0, view.isWaitBound && sort === 'self' ? (view.options.top ?? 3) : Infinity)
      .map(row),
  };
}

function longestWaits(view: View): Table {
  return {
    title: 'Longest waits',
    columns: [...figures('', 'wait'), ['', 'words'], ['line', 'place'], ['', 'code']],
    rows: view.longestWaits().map((line) => ({
      cells: [
        percent(view.waitShare(line)),
        withSpread(view.time(line.waitMs), line.waitSdMs),
        line.waits ? overlap(line.waits) : '',
        placeOf(line),
        lineText(line),
      ],
      heat: view.waitShare(line),
      hint: line.totalMs < ownWaitMs(line) ? hintFor(view, line) : undefined,
    })),
  };
}

function hottestFunctions(view: View): Table {
  return {
    title: 'Hottest functions',
    columns: [...figures('', 'self', 'total', 'calls'), ['function', 'label'], ['line', 'place']],
    rows: view.hottestFunctions().map((fn) => ({
      cells: [
        percent(view.share(view.sort === 'total' ? fn.totalMs : fn.selfMs)),
        view.time(fn.selfMs),
        view.time(fn.totalMs),
        count(fn.calls),
        fn.name,
        placeOf(fn),
      ],
      heat: view.share(fn.selfMs),
    })),
  };
}

function threads(view: View): Table {
  const all = view.profile.threads;
  const numbered = all.map((thread, index) => ({
    ...thread,
    label: index === 0 ? 'main' : `${thread.kind} ${index}`,
  }));
  const busiest = new Set(
    numbered
      .slice(1)
      .sort((a, b) => b.selfMs - a.selfMs)
      .slice(0, view.options.all ? Infinity : MAX_THREADS - 1),
  );
  const shown = numbered.filter((thread, index) => index === 0 || busiest.has(thread));
  return {
    title: shown.length < all.length ? `Threads, the busiest of ${count(all.length)}` : 'Threads',
    columns: [
      ['', 'words'],
      ...figures('wall', 'in code', 'idle'),
      ['running', 'label'],
      ['hottest line', 'place'],
    ],
    rows: (all.length > 1 ? shown : []).map(({ label, wallMs, selfMs, idleMs, hottest: [place], name }) => ({
      cells: [
        label,
        duration(wallMs),
        view.time(selfMs),
        duration(idleMs),
        name,
        place ? `${place.path}:${place.line}` : '',
      ],
    })),
  };
}

function sections(view: View): Table {
  return {
    title: 'Sections',
    columns: [...figures('count', 'total', 'min', 'mean', 'max'), ['name', 'label']],
    rows: view.profile.sections.map(({ name, count: times, totalMs, minMs, maxMs }) => ({
      cells: [count(times), ...[totalMs, minMs, totalMs / times, maxMs].map((ms) => duration(ms)), name],
    })),
  };
}

/** The tables of lines, the one that answers "which line?" first. */
export function lineTables(view: View): Table[] {
  const tables = [hottestLines(view), longestWaits(view)];
  return (view.isWaitBound || view.sort === 'wait' ? tables.reverse() : tables).filter(
    ({ rows }) => rows.length > 0,
  );
}

export function otherTables(view: View): Table[] {
  const functions = view.isWaitBound ? [] : [hottestFunctions(view)];
  return [sections(view), threads(view), ...functions].filter(({ rows }) => rows.length > 0);
}

/** The figures beside a line of source, by heading. */
export function lineColumns(view: View): [heading: string, cell: (row: Row) => string][] {
  // A dot is a line that ran too briefly to be timed.
  const timed =
    (cell: (row: Row) => [ms: number, measuredMs?: number]) =>
    (row: Row): string =>
      cell(row)[0] > 0 ? view.time(...cell(row)) : row.hits > 0 ? '·' : '';
  const columns: ReturnType<typeof lineColumns> = [
    ['hits', (row) => (row.hits > 0 ? count(row.hits) : 'never')],
    ['self', timed((row) => [row.selfMs])],
    ['total', timed((row) => [row.totalMs])],
  ];
  if (view.hasWaits) columns.push(['wait', (row) => (row.waitMs > 0 ? view.time(row.waitMs) : '')]);
  const perHit = timed((row) => [perHitMs(row), row.totalMs]);
  if (view.profile.run.clock === 'tick') return [...columns, ['per hit', perHit]];
  return [
    ...columns,
    ['min', timed((row) => [row.minMs ?? 0])],
    ['mean', perHit],
    ['max', timed((row) => [row.maxMs])],
  ];
}
