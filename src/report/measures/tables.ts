// The summary tables, as cells. Text and Markdown both lay these out.

import { count, duration, percent, withSpread } from '../../profile/numbers.js';
import { SHORT_FILE_LINES } from '../view/listing.js';
import { allocatingLines } from './memory.js';
import type { Table } from '../view/table.js';
import { lineText, placeOf, type View } from '../view/view.js';

const MAX_THREADS = 8;
const figures = (...headings: string[]): Table['columns'] => headings.map((heading) => [heading, 'figure']);

/** Leaves out the column of counts, if the run has none. */
function known(view: View, table: Table): Table {
  const at = view.isCounted
    ? -1
    : table.columns.findIndex(([heading]) => heading === 'hits' || heading === 'calls');
  const without = <T>(cells: T[]): T[] => cells.filter((_, index) => index !== at);
  return {
    ...table,
    columns: without(table.columns),
    rows: table.rows.map((row) => ({ ...row, cells: without(row.cells) })),
  };
}

/** For `--sort`, in place of the ranking. */
export function sortedLines(view: View): Table {
  const { sort } = view;
  if (sort === 'allocated') return allocatingLines(view);
  const key = sort === 'total' || sort === 'wait' ? (`${sort}Ms` as const) : undefined;
  return known(view, {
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
  });
}

function hottestFunctions(view: View): Table {
  return known(view, {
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
  });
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

/** The tables of a run that measured time, beside its ranking. */
export function timeTables(view: View): Table[] {
  const { all, top, sort } = view.options;
  // Short files are listed whole, and show their functions at a glance.
  const isAskedFor = all || top !== undefined || sort !== undefined;
  const functions =
    isAskedFor || view.files.some(({ lines, profile }) => lines.length > SHORT_FILE_LINES || profile.noSource)
      ? [hottestFunctions(view)]
      : [];
  return [sections(view), threads(view), ...functions].filter(({ rows }) => rows.length > 0);
}
