// Looks for signs that the two runs of a calibration did different work.

import { accountOf } from '../../profile/account.js';
import { duration } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { Profile } from '../../profile/types.js';

/** Code that only one run has matters from this share of the run, and this much time. */
const MUCH = 0.05;
const LEAST_MS = 20;

export function differenceOf(probed: Profile, sampled: Profile): string | undefined {
  const [first, second] = [sampled, probed].map(accountOf);
  if ([sampled, probed].some(({ run }) => run.end === 'timeout' || run.end === 'signal')) {
    return 'they were stopped before the end';
  }
  if (sampled.run.exitCode !== probed.run.exitCode) return 'they ended differently';
  const leastMs = Math.max(LEAST_MS, MUCH * first.wholeMs);
  const [inFirst, inSecond] = [sampled, probed].map(
    ({ files }) => new Map(files.map((file) => [file.path, file])),
  );
  for (const { path, lines } of sampled.files) {
    const ran = new Set(inSecond.get(path)?.lines.flatMap(({ line, hits }) => (hits > 0 ? line : [])));
    const unrun = lines.find(({ line, selfMs }) => selfMs > leastMs && !ran.has(line));
    if (unrun) return `${path}:${unrun.line} only ran in the first`;
  }
  for (const { path, source, lines } of probed.files) {
    if (inFirst.get(path)?.source !== source && sum(lines.map(({ selfMs }) => selfMs)) > leastMs) {
      return `${path} was not the same in both`;
    }
    // Probes add next to nothing to a line with few hits.
    const seen = sum(inFirst.get(path)?.lines.map(({ selfMs }) => selfMs) ?? []) + first.outsideMs;
    const extra = lines.find(({ hits, selfMs }) => selfMs > hits / 100 && selfMs > 2 * seen + leastMs);
    if (extra) return `${path}:${extra.line} took far longer in the second`;
  }
  // Probes slow no code tenfold, and what is not the script's own code not at all.
  const mostMs = 10 * first.selfMs + 2 * (first.runMs - first.selfMs) + 10 * LEAST_MS;
  const isAlike = second.runMs >= first.runMs / 2 - LEAST_MS && second.runMs <= mostMs;
  return isAlike
    ? undefined
    : `the first took ${duration(first.runMs, 2)}, and the second ${duration(second.runMs, 2)}`;
}
