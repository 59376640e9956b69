// Tells the view how to rank and show lines by time.

import { duration } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import { ownWaitMs } from '../../profile/waiting.js';
import { largest } from '../view/listing.js';
import { ranking } from '../answer/ranking.js';
import { lineColumns } from './columns.js';
import { timeTables } from './tables.js';
import { timeRemarks } from './time-remarks.js';
import { perHitMs, type LineColumn, type Measure, type Row, type View } from '../view/view.js';

function hotRows(view: View): Row[] {
  const { rows, wholeMs, profile } = view;
  return [
    ...ranking(view).flatMap(({ row }) => row ?? []),
    ...(view.sort === 'self' ? [] : view.sorted()),
    ...largest(rows, (row) => row.selfMs, wholeMs / 100, 20),
    ...largest(rows, (row) => row.totalMs, wholeMs / 10, 10),
    ...largest(rows, (row) => row.waitMs, wholeMs / 10, 10),
    ...rows.filter(
      ({ file, line }) => file.path === profile.run.stoppedAt?.path && line === profile.run.stoppedAt.line,
    ),
  ];
}

function columnsOf(view: View, rows: Row[]): LineColumn[] {
  const { hits, self, total, wait, min, perHit, max } = lineColumns(view);
  if (!view.isCounted) return [self];
  const isExact = view.profile.run.clock === 'exact';
  const repeats = rows.some((row) => row.hits > 1 && row.totalMs > 0);
  const silent = [
    !rows.some((row) => view.share(row.totalMs - row.selfMs) >= 0.01) && total,
    !rows.some((row) => view.share(row.waitMs) >= 0.01) && wait,
    ...(!repeats ? [min, perHit, max] : isExact ? [] : [min, max]),
  ];
  return [hits, self, total, wait, min, perHit, max].filter(
    (each) => view.options.all || !silent.includes(each),
  );
}

function detailsOf(view: View, row: Row): [string, string][] {
  const time = (ms = 0, measuredMs = ms): string => (ms > 0 ? view.time(ms, measuredMs) : '');
  return [
    ['self', row.selfSdMs ? `${view.time(row.selfMs)} ± ${duration(row.selfSdMs, 2)}` : time(row.selfMs)],
    [
      row.waits?.nodeMs ? 'of it in packages and Node' : 'of it in packages',
      time(row.selfMs - view.ownMs(row)),
    ],
    [view.isCounted ? 'total' : 'total, at least', time(row.totalMs)],
    ['per hit', time(perHitMs(row), row.totalMs)],
    ['min', time(row.minMs)],
    ['max', time(row.maxMs)],
    ['wait', time(row.waitMs)],
  ];
}

export function timeMeasure(view: View): Measure {
  return {
    unit: 'ms',
    metrics: view.isCounted ? ['self', 'total', 'wait', 'hits'] : ['self', 'total'],
    heatOf(row) {
      const [working, waiting] = [view.share(row.selfMs), view.share(view.heldUpMs(row))];
      return { share: Math.max(working, waiting), isWaiting: waiting > working };
    },
    weightOf: (file) => sum(file.rows.map(ownWaitMs)) + file.selfMs,
    hotRows: () => hotRows(view),
    columns: (rows) => columnsOf(view, rows),
    details: (row) => detailsOf(view, row),
    markOf: (row) => (perHitMs(row) > view.errorAtMs ? '!!' : perHitMs(row) > view.warnAtMs ? '!' : ''),
    tables: () => ({ foremost: [], leading: [], further: timeTables(view) }),
    remarks: () => timeRemarks(view),
  };
}
