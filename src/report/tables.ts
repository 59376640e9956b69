// The summary tables, as cells. Text and Markdown both lay these out.

import { count, duration, percent, withSpread } from '../profile/numbers.js';
import { SHORT_FILE_LINES } from './listing.js';
import { allocatedOf, allocatingLines, bytesPerHit, holdingFunctions } from './memory.js';
import type { Table } from './table.js';
import { lineText, perHitMs, placeOf, type Row, type View } from './view.js';

const MAX_THREADS = 8;
const figures = (...headings: string[]): Table['columns'] => headings.map((heading) => [heading, 'figure']);

/** For `--sort`, in place of the ranking. */
export function sortedLines(view: View): Table {
  const { sort } = view;
  if (sort === 'allocated') return allocatingLines(view);
  const key = sort === 'total' || sort === 'wait' ? (`${sort}Ms` as const) : undefined;
  return {
    title: `Hottest lines, by ${sort}`,
    columns: [...figures('', ...(key ? [sort] : []), 'self', 'hits'), ['line', 'place'], ['', 'code']],
    rows: view.sorted().map((line) => ({
      cells: [
        percent(view.share(sort === 'wait' ? (line.waits?.spanMs ?? line.waitMs) : line[key ?? 'selfMs'])),
        ...(key ? [view.time(line[key])] : []),
        withSpread(view.time(line.selfMs), line.selfSdMs),
        view.hitsOf(line),
        placeOf(line),
        lineText(line),
      ],
      heat: view.share(line.selfMs),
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

export function otherTables(view: View): Table[] {
  const { all, top, sort } = view.options;
  if (view.profile.run.memory) return [holdingFunctions(view)].filter(({ rows }) => rows.length > 0);
  // Short files are listed whole, and show their functions at a glance.
  const isAskedFor = all || top !== undefined || sort !== undefined;
  const functions =
    isAskedFor || view.files.some(({ lines }) => lines.length > SHORT_FILE_LINES)
      ? [hottestFunctions(view)]
      : [];
  return [sections(view), threads(view), ...functions].filter(({ rows }) => rows.length > 0);
}

/** The figures beside a line of source, by heading. Those that say nothing about any of `rows` are left out. */
export function lineColumns(view: View, rows: Row[]): [heading: string, cell: (row: Row) => string][] {
  if (view.profile.run.memory) {
    return [
      ['hits', (row) => view.hitsOf(row)],
      ['bytes', allocatedOf],
      ['per hit', bytesPerHit],
    ];
  }
  // A dot is a line that ran too briefly to be timed.
  const timed =
    (cell: (row: Row) => [ms: number, measuredMs?: number]) =>
    (row: Row): string =>
      cell(row)[0] > 0 ? view.time(...cell(row)) : row.hits > 0 ? '·' : '';
  const isExact = view.profile.run.clock === 'exact';
  const repeats = rows.some(({ hits, totalMs }) => hits > 1 && totalMs > 0);
  const columns: [string, (row: Row) => string, boolean][] = [
    ['hits', (row) => view.hitsOf(row), true],
    ['self', timed((row) => [row.selfMs]), true],
    [
      'total',
      timed((row) => [row.totalMs]),
      rows.some((row) => view.share(row.totalMs - row.selfMs) >= 0.01),
    ],
    [
      'wait',
      (row) => (row.waitMs > 0 ? view.time(row.waitMs) : ''),
      rows.some((row) => view.share(row.waitMs) >= 0.01),
    ],
    ['min', timed((row) => [row.minMs ?? 0]), isExact && repeats],
    [isExact ? 'mean' : 'per hit', timed((row) => [perHitMs(row), row.totalMs]), repeats],
    ['max', timed((row) => [row.maxMs]), isExact && repeats],
  ];
  return columns.filter(([, , says]) => says || view.options.all).map(([heading, cell]) => [heading, cell]);
}
