// Whether two programs differ in time, from runs that were taken in pairs. It is about the pairs' log ratios.
//
// Of the 5% of wrong intervals that are allowed, 1% goes to the looks after each pair. Those use a confidence sequence, which
// holds at all looks together: it keeps the means against which the Bayes factor of a t-test stays under 100 (Lai, 1976). The
// other 4% go to a last look when the time is spent, since that is when a small change needs all the pairs.
//
// A shared machine changes speed by half from one second to the next. Most pairs miss such a step and agree closely, and the
// few that straddle one would drown a small change. So the last look is a t-test of a trimmed mean (Tukey and McLaughlin, 1963).

import { MARGIN, quantile, verdictOf, type Comparison } from './significance.js';
import { deviation, mean } from '../statistics.js';

export type Pair = [beforeMs: number, afterMs: number];

/** `kept` are the pairs whose mean the verdict is about. */
export type PairComparison = Comparison & { kept: Pair[] };

type Interval = Comparison['interval'];

const ODDS = 100;
const WORST_NOISE = { times: 2, ms: 300 };
/** The variance of the changes that are expected, in units of a pair's own. */
const PRIOR = 2;
/** Clocks are coarse, so a few pairs may agree better than they should. */
const LEAST_SD = 0.005;
/** The highest and the lowest quarter of the pairs are trimmed. A few pairs have none to spare, so two do not count. */
const trimmedOf = (count: number): number => Math.max(0, Math.floor((count - 2) / 4));

const logRatio = ([before, after]: Pair): number => Math.log(after / before);

function around(centre: number, errors: number, sd: number, count: number): Interval {
  const reach = (errors * Math.max(LEAST_SD, sd)) / Math.sqrt(count);
  return errors === Infinity ? [0, Infinity] : [Math.exp(centre - reach), Math.exp(centre + reach)];
}

function anyLook(pairs: Pair[]): Interval {
  const [logs, count] = [pairs.map(logRatio), pairs.length];
  const shrink = 1 + count * PRIOR;
  const needed = (ODDS * Math.sqrt(shrink)) ** (2 / count);
  const errors =
    needed >= shrink ? Infinity : Math.sqrt(((count - 1) * (needed - 1)) / (1 - needed / shrink));
  return around(mean(logs), errors, deviation(logs), count);
}

/** `kept` are in order. For the spread, a pair that was trimmed counts as the nearest that was kept. */
function lastLook(pairs: Pair[], kept: Pair[]): Interval {
  if (kept.length < 2) return [0, Infinity];
  const logs = kept.map(logRatio);
  const drawnIn = pairs.map((pair) => Math.min(Math.max(logRatio(pair), logs[0]), logs.at(-1)!));
  const sd = deviation(drawnIn) * Math.sqrt((pairs.length - 1) / (kept.length - 1));
  return around(mean(logs), quantile(kept.length - 1, 96), sd, kept.length);
}

/**
 * A few pairs say little of their own spread. But no machine makes one run of a pair take over twice as long as it should, and
 * a cold start besides. So if every pair shows a change beyond that, it is real.
 */
function beyondDoubt(pairs: Pair[]): Interval | undefined {
  const least = ([before, after]: Pair): number => (after - WORST_NOISE.ms) / (WORST_NOISE.times * before);
  const most = ([before, after]: Pair): number =>
    (WORST_NOISE.times * after) / Math.max(0, before - WORST_NOISE.ms);
  const [low, high] = [Math.min(...pairs.map(least)), Math.max(...pairs.map(most))];
  if (low <= 1 && high >= 1) return undefined;
  const centre = Math.exp(mean(pairs.map(logRatio)));
  return low > 1 ? [low, centre ** 2 / low] : [centre ** 2 / high, high];
}

/** Whether more pairs would add nothing. With `limit`, it must also be clear on which side of that ratio the truth lies. */
export function isSettled(pairs: Pair[], limit?: number): boolean {
  const [low, high] = anyLook(pairs);
  const isClearOfLimit = limit === undefined || low > limit || high < limit;
  return verdictOf([low, high], MARGIN / 2) !== 'cannot-tell' && isClearOfLimit;
}

/** Ask this once, when it is settled or the time is spent. */
export function comparePairs(pairs: Pair[], limit?: number): PairComparison {
  if (isSettled(pairs, limit)) {
    const interval = anyLook(pairs);
    return { verdict: verdictOf(interval, MARGIN), interval, kept: pairs };
  }
  const sorted = pairs.toSorted((a, b) => logRatio(a) - logRatio(b));
  const cut = trimmedOf(pairs.length);
  const kept = sorted.slice(cut, sorted.length - cut);
  const [trimmed, whole] = [lastLook(pairs, kept), lastLook(pairs, sorted)];
  const sure = beyondDoubt(pairs);
  if (sure && sure[1] / sure[0] < trimmed[1] / trimmed[0]) {
    return { verdict: 'changed', interval: sure, kept: pairs };
  }
  // The odd pairs may be the program's own doing. So they must not outweigh a change, and they count in full against "the same".
  const isBacked = mean(pairs.map(logRatio)) * mean(kept.map(logRatio)) > 0;
  if (isBacked && verdictOf(trimmed, MARGIN) === 'changed') {
    return { verdict: 'changed', interval: trimmed, kept };
  }
  const interval: Interval = [Math.min(trimmed[0], whole[0]), Math.max(trimmed[1], whole[1])];
  return { verdict: verdictOf(interval, MARGIN) === 'same' ? 'same' : 'cannot-tell', interval, kept: pairs };
}
