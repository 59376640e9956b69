// Whether two programs differ in time, from runs that were taken in pairs. It is about the mean of the pairs' log ratios.
//
// Of the 5% of wrong intervals that are allowed, 1% goes to the looks after each pair. Those use a confidence sequence, which
// holds at all looks together: it keeps the means against which the Bayes factor of a t-test stays under 100 (Lai, 1976). The
// other 4% go to an ordinary t-test, for when the time is spent, since that is when a small change needs all the pairs.

import { LEAST_CHANGE, MARGIN, quantile, type Comparison } from './significance.js';
import { deviation, mean } from './statistics.js';

export type Pair = [beforeMs: number, afterMs: number];

const ODDS = 100;
/** The variance of the changes that are expected, in units of a pair's own. */
const PRIOR = 2;
/** Clocks are coarse, so a few pairs may agree better than they should. */
const LEAST_SD = 0.005;

/** How many standard errors the confidence sequence reaches. */
function reachOfAnyLook(count: number): number {
  const shrink = 1 + count * PRIOR;
  const needed = (ODDS * Math.sqrt(shrink)) ** (2 / count);
  return needed >= shrink ? Infinity : Math.sqrt(((count - 1) * (needed - 1)) / (1 - needed / shrink));
}

const reachOfLastLook = (count: number): number => (count > 1 ? quantile(count - 1, 96) : Infinity);

/** `margin` is how close two times must surely be to count as the same. */
function judge(pairs: Pair[], errors: number, margin: number): Comparison {
  if (errors === Infinity) return { verdict: 'cannot-tell', interval: [0, Infinity] };
  const logs = pairs.map(([before, after]) => Math.log(after / before));
  const reach = (errors * Math.max(LEAST_SD, deviation(logs))) / Math.sqrt(logs.length);
  const [low, high] = [Math.exp(mean(logs) - reach), Math.exp(mean(logs) + reach)];
  const isChanged = (low > 1 || high < 1) && Math.abs(Math.exp(mean(logs)) - 1) >= LEAST_CHANGE;
  const isSame = low >= 1 - margin && high <= 1 + margin;
  return { verdict: isChanged ? 'changed' : isSame ? 'same' : 'cannot-tell', interval: [low, high] };
}

/** Whether more pairs would add nothing. With `limit`, it must also be clear on which side of that ratio the truth lies. */
export function isSettled(pairs: Pair[], limit?: number): boolean {
  const { verdict, interval } = judge(pairs, reachOfAnyLook(pairs.length), MARGIN / 2);
  return verdict !== 'cannot-tell' && (limit === undefined || interval[0] > limit || interval[1] < limit);
}

/** Ask this once, when it is settled or the time is spent. */
export function comparePairs(pairs: Pair[], limit?: number): Comparison {
  return judge(pairs, (isSettled(pairs, limit) ? reachOfAnyLook : reachOfLastLook)(pairs.length), MARGIN);
}
