// What `linetick growth` says, for each format to lay out.

import { isTimed, type Growth, type LineGrowth, type Order } from '../../profile/changes/growth.js';
import { count, duration } from '../../profile/numbers.js';
import { column, places, type Table } from '../view/table.js';

const DEFAULT_LENGTH = 6;

const MOST_UNTIMED = 3;

const told = (order: Order | null, exponent: number | null): string =>
  order ? `${order} (${exponent!.toFixed(1)})` : 'too little';

function projection({ projectedMs, mostMs }: LineGrowth): string {
  return mostMs === null ? '?' : duration(projectedMs, 2) + (mostMs ? ` to ${duration(mostMs, 2)}` : '');
}

/** Lines far behind the first are left out, unless they will catch up with it. */
function leaders({ lines }: Growth, top?: number): LineGrowth[] {
  const least = top === undefined ? (lines[0]?.projectedMs ?? 0) / 1000 : 0;
  return lines
    .filter(isTimed)
    .filter(({ projectedMs, mostMs, order }) => (mostMs ?? projectedMs) >= least || /quadratic/.test(order))
    .slice(0, top ?? DEFAULT_LENGTH);
}

/** A slope that the projection does not trust is no finding. */
function timeGrowth({ order, timeOrder, timeExponent, mostMs }: LineGrowth): string {
  return timeOrder && mostMs !== undefined && order !== timeOrder ? 'unclear' : told(timeOrder, timeExponent);
}

export function growthTable(growth: Growth, top?: number): Table<LineGrowth> {
  return {
    title: `Lines by projected time at size ${count(growth.at)}`,
    columns: [
      column('projected', 'figure', projection),
      column(`at ${count(growth.sizes.at(-1)!)}`, 'figure', ({ ms }) => duration(ms.at(-1)!, 2)),
      column('hits', 'words', (each) => told(each.hitsOrder, each.hitsExponent)),
      column('time', 'words', timeGrowth),
      places((each) => each),
      column('', 'code', (each) => each.code),
    ],
    items: leaders(growth, top),
    heatOf: ({ order }) => Number(/quadratic/.test(order)),
  };
}

/** Why a line is projected as it is, if its hits and its time seem to disagree. */
export function reasonOf({ order, hitsOrder, timeOrder }: LineGrowth): string | undefined {
  if (order !== hitsOrder && order === timeOrder) {
    return `It is projected as ${order}, like its time: its hits are ${hitsOrder ?? 'too few to tell'}, but each takes longer as the input grows.`;
  }
  if (/quadratic/.test(order) && timeOrder && !/quadratic/.test(timeOrder)) {
    return `It is projected as ${order}, like its hits, which are exact. Its time looks ${timeOrder} so far, as it can while V8 is still speeding the line up.`;
  }
  return undefined;
}

export function growthRemarks({ notes, sizes, lines }: Growth): string[] {
  const untimed = lines
    .filter((each) => !isTimed(each) && /quadratic/.test(each.order))
    .slice(0, MOST_UNTIMED)
    .map(({ hitsOrder, hitsExponent, path, line }) => `${told(hitsOrder, hitsExponent)} on ${path}:${line}`);
  const measured = sizes.map(count).join(', ');
  return [
    ...(untimed.length > 0 ? [`Too quick to time, so not ranked, but hits are ${untimed.join(', ')}.`] : []),
    ...notes,
    `Projected times are not measured: they carry on the growth seen at sizes ${measured}. Exponents are in parentheses.`,
  ];
}
