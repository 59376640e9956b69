// Whether two programs differ in time, from runs that were taken in pairs. It may be asked after every pair.
//
// The interval is a confidence sequence for the mean of the pairs' log ratios: it holds at all looks together, and not
// only at one. It keeps the means against which the Bayes factor of a t-test stays under 20 (Lai, 1976).

import { LEAST_CHANGE, MARGIN, type Comparison } from './significance.js';
import { deviation, mean } from './statistics.js';

export type Pair = [beforeMs: number, afterMs: number];

const ODDS = 20;
/** The variance of the changes that are expected, in units of a pair's own. */
const PRIOR = 2;
/** Clocks are coarse, so a few pairs may agree better than they should. */
const LEAST_SD = 0.005;

function intervalOf(pairs: Pair[]): Comparison['interval'] {
  const logs = pairs.map(([before, after]) => Math.log(after / before));
  const count = logs.length;
  const shrink = 1 + count * PRIOR;
  const needed = (ODDS * Math.sqrt(shrink)) ** (2 / count);
  if (needed >= shrink) return [0, Infinity];
  const t = Math.sqrt(((count - 1) * (needed - 1)) / (1 - needed / shrink));
  const reach = (t * Math.max(LEAST_SD, deviation(logs))) / Math.sqrt(count);
  return [Math.exp(mean(logs) - reach), Math.exp(mean(logs) + reach)];
}

/** `margin` is how close two times must surely be to count as the same. */
export function comparePairs(pairs: Pair[], margin = MARGIN): Comparison {
  const interval = intervalOf(pairs);
  const [low, high] = interval;
  if ((low > 1 || high < 1) && Math.abs(Math.sqrt(low * high) - 1) >= LEAST_CHANGE) {
    return { verdict: 'changed', interval };
  }
  return { verdict: low >= 1 - margin && high <= 1 + margin ? 'same' : 'cannot-tell', interval };
}

/** Whether more pairs would add nothing. With `limit`, it must also be clear on which side of that ratio the truth lies. */
export function isSettled(pairs: Pair[], limit?: number): boolean {
  const { verdict, interval } = comparePairs(pairs, MARGIN / 2);
  return verdict !== 'cannot-tell' && (limit === undefined || interval[0] > limit || interval[1] < limit);
}
