// How each line's hits and time grow with the size of the input.

import { accountOf } from '../account.js';
import { duration } from '../numbers.js';
import { sourceLines } from '../source-lines.js';
import { mean, median, sum } from '../statistics.js';
import type { Place, Profile } from '../types.js';
import { ownWaitMs } from '../waiting.js';

export type Order =
  | 'constant'
  | 'less than linear'
  | 'linear'
  | 'n log n'
  | 'more than linear'
  | 'quadratic'
  | 'worse than quadratic';

export interface LineGrowth extends Place {
  code: string;
  /**
   * One value for each size, which is the median of its runs. `ms` is self time without waits for a core, plus the
   * line's own wait.
   */
  hits: number[];
  ms: number[];
  /** Slopes on a log-log plot. Null if there is too little to tell. */
  hitsExponent: number | null;
  timeExponent: number | null;
  hitsOrder: Order | null;
  timeOrder: Order | null;
  /** The one that the projection follows: the hits', unless the time clearly grows faster. */
  order: Order;
  projectedMs: number;
  /** Present if the growth is unclear. `projectedMs` is then the least to expect, and this the most, or null if there is no telling. */
  mostMs?: number | null;
}

export interface Growth {
  format: 'linetick-growth';
  version: 1;
  command: string[];
  sizes: number[];
  at: number;
  /** The most projected time first. Lines that were too quick to time come after all others. */
  lines: LineGrowth[];
  notes: string[];
}

/**
 * Times below `NOISE_MS` are left out of the fit. Growth in time is only judged if the largest size takes `ENOUGH_MS`.
 */
const NOISE_MS = 0.3;
const ENOUGH_MS = 5;
/** No single garbage collection takes this long, so one steep step that reaches this time is evidence enough. */
const CLEAR_MS = 50;
/** How far a line's time can be off by chance: the time that one tick stands for, and a garbage collection. */
const CHANCE_MS = { tick: 1, collection: 2 };
/** The least that a hit is taken to cost, so that a line which is too cheap to time still gets a projection. */
const LEAST_HIT_MS = 1e-6;
/** Two slopes that differ by less than this tell of the same growth. */
const ALIKE = 0.35;
const SMALL_RUN_MS = 20;
const BUSY_SHARE = 0.35;

function slope(points: number[][]): number | null {
  if (points.length < 2) return null;
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => Math.log(point[axis])));
  const [x, y] = [mean(xs), mean(ys)];
  const exact = sum(xs.map((each, at) => (each - x) * (ys[at] - y))) / sum(xs.map((each) => (each - x) ** 2));
  return Math.round(exact * 100) / 100 + 0;
}

/** The least slope that some times allow, within two standard errors. Longer times are surer, and weigh more. */
function leastSlope(points: number[][]): number {
  const weights = points.map(([, ms]) => 1 / (CHANCE_MS.tick / ms + (CHANCE_MS.collection / ms) ** 2));
  const weighed = (values: number[]): number => sum(values.map((value, at) => value * weights[at]));
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => Math.log(point[axis])));
  const offsets = xs.map((x) => x - weighed(xs) / sum(weights));
  const spread = weighed(offsets.map((x) => x * x));
  return weighed(offsets.map((x, at) => x * ys[at])) / spread - 2 / Math.sqrt(spread);
}

/** Whether a line took enough time at the largest size for that to be measured. */
export const isTimed = ({ ms }: LineGrowth): boolean => ms.at(-1)! >= NOISE_MS;

/** Each order with the exponent that it ends at. Exponents are printed to one decimal, so no figure gets two names. */
const ORDERS: [number, Order][] = [
  [0.05, 'constant'],
  [0.85, 'less than linear'],
  [1.05, 'linear'],
  [1.25, 'n log n'],
  [1.75, 'more than linear'],
  [2.45, 'quadratic'],
];

/** Hits have no noise, so they can tell n log n from n, and slow growth from none. Time cannot. */
function orderOf(exponent: number | null, isExact: boolean): Order | null {
  if (exponent === null) return null;
  const shown = Number(exponent.toFixed(1));
  const order = ORDERS.find(([limit]) => shown < limit)?.[1] ?? 'worse than quadratic';
  return isExact ? order : shown < 0.35 ? 'constant' : order === 'n log n' ? 'linear' : order;
}

const stepsOf = (points: number[][]): number[] =>
  points.slice(1).map((point, index) => slope([points[index], point])!);

/**
 * The least and the greatest exponent that may hold beyond the last size. They are the same if all steps between the sizes
 * agree. Work that only begins at some size makes one steep step, after which it may well grow like the input.
 */
function rangeOf(steps: number[], fitted: number): [number, number] {
  const [first, last] = [steps[0], steps.at(-1)!];
  if (Math.max(...steps) - Math.min(...steps) < ALIKE) return [fitted, fitted];
  return [first > last ? Math.min(1, last) : Math.min(...steps), last];
}

/** A step this steep, after one that was not, is the start of some new work and tells nothing of how that grows. */
const isJump = ([least, most]: [number, number]): boolean => least < 1.25 && most > 3;

function lineGrowth(
  sizes: number[],
  at: number,
  hits: number[],
  ms: number[],
  isSteadied: boolean,
): Omit<LineGrowth, keyof Place | 'code'> {
  const points = (values: number[], least: number): number[][] =>
    sizes.map((size, index) => [size, values[index]]).filter(([, value]) => value >= least);
  const [lastSize, lastHits, lastMs] = [sizes, hits, ms].map((values) => values.at(-1)!);
  const timed = lastMs >= ENOUGH_MS ? points(ms, NOISE_MS) : [];
  const counted = points(hits, 1);
  const hitSteps = [...(counted.length < sizes.length ? [Infinity] : []), ...stepsOf(counted)];
  const byHits = counted.length > 1 ? rangeOf(hitSteps, slope(counted)!) : undefined;
  const hitsExponent = byHits && !isJump(byHits) ? slope(counted) : null;
  const timeExponent = hitsExponent === null ? null : slope(timed);
  const [hitsOrder, timeOrder] = [orderOf(hitsExponent, true), orderOf(timeExponent, false)];
  let [least, most] = hitsExponent === null ? [0, Infinity] : byHits!.map((each) => Math.max(0, each));

  // A stall can inflate the time at one size, so time must grow faster than hits at every step to be followed. With the
  // median of three or more runs and a clear time, the last step is enough: warming up flattens the early ones.
  const steps = stepsOf(timed);
  const isSteep = (step: number): boolean => step > least + 0.25;
  const followsTime =
    timeExponent! > least + 0.5 &&
    (steps.length > 1 || lastMs >= CLEAR_MS) &&
    steps.slice(isSteadied && lastMs >= CLEAR_MS ? -1 : 0).every(isSteep) &&
    isSteep(leastSlope(timed)) &&
    !(steps[0] < 0.5 && steps.at(-1)! > 3);
  if (followsTime && timeOrder === 'quadratic') {
    least = most = 2;
  } else if (followsTime) {
    // Caches make a step steeper than the work is, so more than quadratic must show in every step.
    least = Math.min(timeExponent!, Math.max(2, Math.min(...steps)));
    most = Math.max(timeExponent!, Math.min(2, steps.at(-1)!));
  } else if (lastMs >= ENOUGH_MS) {
    // The time is not followed, but nor is it ignored if it seems to grow faster.
    const lastStep = slope(
      points(
        ms.map((each) => Math.max(each, CHANCE_MS.collection)),
        0,
      ).slice(-2),
    )!;
    const seen = Math.max(lastStep, timeExponent ?? 0);
    if (seen > most + ALIKE) most = isJump([0, seen]) ? Infinity : Math.min(2, Math.ceil(seen));
  }
  const project = (exponent: number): number =>
    Math.min(Number.MAX_VALUE, Math.max(lastMs, lastHits * LEAST_HIT_MS) * (at / lastSize) ** exponent);
  const range = most - least >= ALIKE && { mostMs: most < Infinity ? project(most) : null };
  const projectedMs = project(least);
  const order = (followsTime ? timeOrder : hitsOrder) ?? 'constant';
  return { hits, ms, hitsExponent, timeExponent, hitsOrder, timeOrder, order, projectedMs, ...range };
}

/** The share of a run's work that was really a wait for a core. With `isLeftIn`, only what its lines still hold of that. */
function starvedShare(profile: Profile, isLeftIn = false): number {
  const { selfMs, outsideMs } = accountOf(profile);
  const { starvedMs = 0, noCoreMs = 0 } = profile.run;
  return Math.min(0.9, (starvedMs - (isLeftIn ? noCoreMs : 0)) / (selfMs + outsideMs + noCoreMs || 1));
}

function doubts(sizes: number[], lines: LineGrowth[], runs: Profile[][]): string[] {
  const lastMs = sum(lines.map(({ ms }) => ms.at(-1)!));
  const late = lines.find(
    ({ mostMs, ms }) => mostMs === null && ms.at(-1)! >= Math.max(ENOUGH_MS, lastMs / 20),
  );
  return [
    late !== undefined &&
      `${late.path}:${late.line} ${late.hits.at(-2) ? 'did most of its work' : 'only ran'} at the largest size, so its growth is not known; add larger sizes.`,
    lines.some(({ mostMs, ms }) => mostMs && ms.at(-1)! >= lastMs / 20) &&
      'A line with a range grew unevenly; more --runs or larger sizes would narrow it.',
    sizes.length < 3 && 'Two sizes are too few to tell a curve from a line; give three or more.',
    sizes.at(-1)! < 3 * sizes[0] &&
      'The sizes are too close together to tell; make the largest four times the smallest.',
    lastMs < SMALL_RUN_MS &&
      `The sizes are too small to tell how time grows: the largest took ${duration(lastMs, 2)}. Hits are exact.`,
    runs.some((profiles) => median(profiles.map((each) => starvedShare(each))) > BUSY_SHARE) &&
      'The machine was busy. Waits for a core are taken out, but trust the hits more than the times.',
    lines.every(({ order, mostMs }) => order === 'constant' && mostMs === undefined) &&
      'No line grows. Does the program read its size from that argument?',
  ].filter((doubt) => doubt !== false);
}

/** `runs` has the profiles of each size, and `sizes` rise. */
export function growthOf(command: string[], sizes: number[], runs: Profile[][], at: number): Growth {
  const tables = runs.map((profiles) =>
    profiles.map(
      ({ files }) =>
        new Map(files.flatMap(({ path, lines }) => lines.map((line) => [`${line.line}:${path}`, line]))),
    ),
  );
  const working = runs.map((profiles) => profiles.map((profile) => 1 - starvedShare(profile, true)));
  const lines = runs.at(-1)![0].files.flatMap(({ path, source, lines: figures }) => {
    const texts = sourceLines(source);
    return figures
      .filter(({ hits }) => hits > 0)
      .map(({ line }): LineGrowth => {
        const found = tables.map((each) => each.map((table) => table.get(`${line}:${path}`)));
        const hits = found.map((each) => median(each.map((figure) => figure?.hits ?? 0)));
        const ms = found.map((each, size) =>
          median(
            each.map((figure, run) => (figure ? figure.selfMs * working[size][run] + ownWaitMs(figure) : 0)),
          ),
        );
        return {
          path,
          line,
          code: (texts[line - 1] ?? '').trim().slice(0, 300),
          ...lineGrowth(sizes, at, hits, ms, runs.at(-1)!.length >= 3),
        };
      });
  });
  lines.sort((a, b) => Number(isTimed(b)) - Number(isTimed(a)) || b.projectedMs - a.projectedMs);
  const notes = [...new Set(runs.flat().flatMap((profile) => profile.notes)), ...doubts(sizes, lines, runs)];
  return { format: 'linetick-growth', version: 1, command, sizes, at, lines, notes };
}
