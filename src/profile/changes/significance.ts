// Whether two times differ: Welch's t-test, on the logarithms. docs/reports.md explains the allowances.

import { sum } from '../statistics.js';

export interface Sample {
  runs: number;
  /** The mean, without any time that was spent waiting for a core. */
  ms: number;
  sdMs?: number;
  /** The part of `ms` that the processor worked for, which is what other programs disturb. */
  cpuMs: number;
  starvedMs: number;
}

export type Verdict = 'changed' | 'same' | 'cannot-tell';

export interface Comparison {
  verdict: Verdict;
  /** The 95% interval of the second time over the first. */
  interval: [low: number, high: number];
  /** If it cannot tell: how many runs of each would be likely to. */
  runsNeeded?: number;
}

/** Standard deviations, as shares of the time that was worked and of the time that was waited. */
const ONE_RUN = { cpu: 0.17, wait: 0.08 };
/** The machine's speed drifts between two batches of runs, and the spread within a batch does not show that. */
const DRIFT = { cpu: 0.035, wait: 0.005 };
/**
 * The share of a wait for a core that is added as uncertainty. We subtract the wait, but not the cold caches after it.
 */
const STARVED = 0.25;
const LEAST_SD_MS = 1;
/** Times whose ratio is surely within this are the same. */
export const MARGIN = 0.1;
const LEAST_CHANGE = 0.03;

/** Student's t for an interval of 95% or 96%, by degrees of freedom. Between two of them, it is nearly linear in their inverse. */
const FREEDOMS = [1, 2, 3, 4, 6, 10, Infinity];
const QUANTILES = {
  95: [12.71, 4.3, 3.18, 2.78, 2.45, 2.23, 1.96],
  96: [15.89, 4.85, 3.48, 3, 2.61, 2.36, 2.05],
};

export function quantile(freedom: number, percent: keyof typeof QUANTILES = 95): number {
  const above = Math.max(
    1,
    FREEDOMS.findIndex((each) => each >= freedom),
  );
  const [[fromAt, toAt], [from, to]] = [FREEDOMS.slice(above - 1), QUANTILES[percent].slice(above - 1)];
  return to + ((from - to) * (1 / freedom - 1 / toAt)) / (1 / fromAt - 1 / toAt);
}

/** The relative variances of a sample's mean: the one that was measured, and the one that is allowed for. */
function variances({ runs, ms, sdMs, cpuMs, starvedMs }: Sample, allowsDrift: boolean): [number, number] {
  const of = ({ cpu, wait }: typeof DRIFT): number => (cpu * cpuMs + wait * (ms - cpuMs)) ** 2;
  const isMeasured = runs >= 3 && sdMs !== undefined;
  const assumed = isMeasured ? 0 : Math.max(of(ONE_RUN), (sdMs ?? 0) ** 2) / runs;
  const allowed = assumed + (allowsDrift ? of(DRIFT) : 0) + (STARVED * starvedMs) ** 2 + LEAST_SD_MS ** 2;
  return [isMeasured ? sdMs ** 2 / runs / ms ** 2 : 0, allowed / ms ** 2];
}

function intervalOf(before: Sample, after: Sample, allowsDrift: boolean): [number, number] {
  const parts = [before, after].map((sample) => variances(sample, allowsDrift));
  const variance = sum(parts.flat());
  const freedom =
    variance ** 2 / sum([before, after].map(({ runs }, side) => parts[side][0] ** 2 / Math.max(1, runs - 1)));
  const reach = quantile(freedom) * Math.sqrt(variance);
  return [(after.ms / before.ms) * Math.exp(-reach), (after.ms / before.ms) * Math.exp(reach)];
}

/** `margin` is how close two times must surely be to count as the same. */
export function verdictOf([low, high]: Comparison['interval'], margin = MARGIN): Verdict {
  if ((low > 1 || high < 1) && Math.abs(Math.sqrt(low * high) - 1) >= LEAST_CHANGE) return 'changed';
  return low >= 1 - margin && high <= 1 + margin ? 'same' : 'cannot-tell';
}

/**
 * `workChange` is the relative change in time that hits alone predict. Hits have no noise, so if they agree with the
 * measured change, we make no allowance for drift.
 */
export function compare(first: Sample, second: Sample, workChange = 0): Comparison {
  const [before, after] = [first, second].map((sample) => ({
    ...sample,
    ms: Math.max(sample.ms, LEAST_SD_MS),
  }));
  const isBacked = Math.abs(workChange) >= MARGIN / 2 && workChange * (after.ms - before.ms) > 0;
  const interval = intervalOf(before, after, !isBacked);
  const result = { verdict: verdictOf(interval), interval };
  if (result.verdict !== 'cannot-tell') return result;
  const withRuns = (sample: Sample, runs: number): Sample => ({
    ...sample,
    runs,
    sdMs: sample.sdMs ?? sample.ms * 0.05,
  });
  const runsNeeded = [5, 10, 20, 50].find(
    (runs) =>
      runs > Math.min(before.runs, after.runs) &&
      verdictOf(intervalOf(withRuns(before, runs), withRuns(after, runs), !isBacked)) !== 'cannot-tell',
  );
  return { ...result, runsNeeded };
}
