// The answer of `compare`: the verdict of runs with no profiler, and the lines of one profiled run of each side.

import { diffProfiles, type Diff, type RunSide } from './diff.js';
import { comparePairs, type Pair } from './pairs.js';
import { deviation, mean } from '../statistics.js';
import type { Profile } from '../types.js';

const textsOf = ({ files }: Profile): string => JSON.stringify(files.map(({ source }) => source).sort());

export function diffOfPairs(
  profiles: Profile[],
  base: string,
  { pairs, notes, untracked }: { pairs: Pair[]; notes: string[]; untracked?: string },
  limit?: number,
): Diff {
  const { kept, ...comparison } = comparePairs(pairs, limit);
  // The verdict is on ratios, and these means have the same ratio.
  const means = [0, 1].map((at) => Math.exp(mean(kept.map((pair) => Math.log(pair[at])))));
  const diff = diffProfiles(profiles[0], profiles[1], { comparison, means });
  const [before, after] = [diff.before, diff.after].map((side, at): RunSide => {
    const times = pairs.map((pair) => pair[at]);
    const ms = means[at];
    const spread = times.length > 1 && { sdMs: deviation(times) };
    return { ...side, ms, runs: times.length, ...spread, cpuMs: 0, idleMs: 0, starvedMs: 0, leftOutMs: 0 };
  });
  const isSame = profiles[0].files.length > 0 && textsOf(profiles[0]) === textsOf(profiles[1]);
  const said = isSame
    ? [`Both sides ran the same code: no profiled file differs from ${base}.`, ...notes]
    : notes;
  return {
    ...diff,
    before,
    after,
    changeMs: after.ms - before.ms,
    base,
    notes: said,
    ...(isSame && { untracked }),
  };
}
