// The limits that make `diff` and `compare` fail, and the lines that are to blame. A gate only passes what it has judged.

import type { Diff, LineChange } from '../../profile/changes/diff.js';
import { count, duration } from '../../profile/numbers.js';
import { endingOf } from '../view/summary.js';
import { SIDES, signed, unfinishedSides, whatWouldSettle } from './diff.js';

/** Both are percentages. */
export interface Gates {
  failIfSlower?: number;
  failIfMoreHits?: number;
}

/** A sentence that says why a gate failed, or why it could not be judged. Neither means that it passed. */
interface Ruling {
  failed?: string;
  unjudged?: string;
}

const MOST_BLAMED = 3;
/** Noise around "no change" passes, unless the ratio is this far past the limit, or its interval reaches that far. */
const NOISE = { ratio: 1.25, reach: 2 };

function blamed(
  lines: LineChange[],
  key: 'changeMs' | 'changeHits',
  show: (value: number) => string,
): string {
  const grown = lines.filter((line) => line[key] > 0 && line.after).sort((a, b) => b[key] - a[key]);
  const named = grown
    .slice(0, MOST_BLAMED)
    .filter((line) => line[key] >= grown[0][key] / 10)
    .map((line) => `${line.after!.path}:${line.after!.line} (+${show(line[key])})`);
  return named.length > 0 ? `; most of it is on ${named.join(', ')}` : '';
}

/** Why the two runs cannot be held against each other at all. */
function hindranceOf(diff: Diff): string | undefined {
  const [side] = unfinishedSides(diff, Boolean(diff.per));
  if (side) {
    const remedy =
      diff[side].served && diff[side].end !== 'error' ? 'compare servers with --per' : 'mend that first';
    return `the run ${side} did not succeed (${endingOf(diff[side])}); ${remedy}`;
  }
  const lacking = SIDES.find((each) => diff[each].noteKinds?.some((kind) => /^(lost|unsound)$/.test(kind)));
  if (lacking) return `the profile ${lacking} is not sound, as its note says; take it again`;
  return (
    diff.untracked &&
    `both sides ran the same code, with the untracked ${diff.untracked}; if that is a part of the change, \`git add\` it`
  );
}

function timeRuling(diff: Diff, percent: number): Ruling {
  const { before, after, interval, verdict, lines } = diff;
  if (before.allocatedBytes !== undefined) {
    return { unjudged: '--memory bends time; take both runs without it' };
  }
  const [[low, high], limit] = [interval, 1 + percent / 100];
  if (verdict === 'changed' && low > limit) {
    return { failed: `It is more than ${percent}% slower${blamed(lines, 'changeMs', duration)}.` };
  }
  const ratio = (after.ms - after.starvedMs) / (before.ms - before.starvedMs);
  if (high <= limit || (ratio <= (low > 1 ? limit : limit * NOISE.ratio) && high <= limit * NOISE.reach)) {
    return {};
  }
  const reach =
    high < Infinity ? `the change may be ${signed(low)} to ${signed(high)}` : 'there were too few runs';
  return { unjudged: `${reach}. ${whatWouldSettle(diff).replace(/\.$/, '')}` };
}

function hitsRuling({ before, after, lines }: Diff, percent: number): Ruling {
  if (before.hits === 0 || after.hits === 0) {
    return { unjudged: 'one of the runs has no hits; profile files of the project, on the default clock' };
  }
  if (after.hits * 100 > before.hits * (100 + percent)) {
    const both = `${count(before.hits)} → ${count(after.hits)}`;
    return { failed: `Hits grew by more than ${percent}%, ${both}${blamed(lines, 'changeHits', count)}.` };
  }
  const isUncounted = after.notes.some(
    (note, at) => /^(unprofiled|covered)$/.test(after.noteKinds?.[at] ?? '') && !before.notes.includes(note),
  );
  return isUncounted ? { unjudged: 'some code of the run after was not counted, as its note says' } : {};
}

export function judged(
  diff: Diff,
  { failIfSlower, failIfMoreHits }: Gates,
): Pick<Diff, 'failed' | 'unjudged'> {
  const { fewerPasses: fewer, verdict, changeMs } = diff;
  const hindrance = hindranceOf(diff);
  const isFixedTime = fewer && !(verdict === 'changed' && changeMs < 0);
  const fixedTime = isFixedTime
    ? `${fewer.path}:${fewer.line} called the changed code ${count(fewer.hits[1])} times, and not ${count(fewer.hits[0])}, as when a benchmark runs for a fixed time; give it a fixed amount of work`
    : undefined;
  const [failed, unjudged] = [[] as string[], [] as string[]];
  for (const [flag, percent, rule] of [
    ['--fail-if-slower', failIfSlower, timeRuling],
    ['--fail-if-more-hits', failIfMoreHits, hitsRuling],
  ] as const) {
    if (percent === undefined) continue;
    const ruling = hindrance ? { unjudged: hindrance } : rule(diff, percent);
    const doubt = ruling.unjudged ?? fixedTime;
    if (ruling.failed) failed.push(ruling.failed);
    else if (doubt) unjudged.push(`${flag} cannot be judged: ${doubt}.`);
  }
  return { ...(failed.length > 0 && { failed }), ...(unjudged.length > 0 && { unjudged }) };
}
