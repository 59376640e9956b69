// The limits that make `diff` and `compare` fail, and the lines that are to blame.

import type { Diff, LineChange } from '../../profile/diff.js';
import { UserError } from '../../profile/errors.js';
import { count, duration } from '../../profile/numbers.js';

/** Both are percentages. */
export interface Gates {
  failIfSlower?: number;
  failIfMoreHits?: number;
}

const MOST_BLAMED = 3;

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

/** A sentence for each gate that failed. Throws if one has nothing to go by. */
export function brokenGates(
  { before, after, interval, verdict, lines }: Diff,
  { failIfSlower, failIfMoreHits }: Gates,
): string[] {
  const broken: string[] = [];
  if (failIfSlower !== undefined) {
    if (before.allocatedBytes !== undefined) {
      throw new UserError('--fail-if-slower goes by time, and --memory bends time');
    }
    if (verdict === 'changed' && interval[0] > 1 + failIfSlower / 100) {
      broken.push(`It is more than ${failIfSlower}% slower${blamed(lines, 'changeMs', duration)}.`);
    }
  }
  if (failIfMoreHits !== undefined) {
    if (before.hits === 0 || after.hits === 0) {
      throw new UserError('--fail-if-more-hits needs hits, and one of the runs has none');
    }
    const both = `${count(before.hits)} → ${count(after.hits)}`;
    if (after.hits * 100 > before.hits * (100 + failIfMoreHits)) {
      broken.push(`Hits grew by more than ${failIfMoreHits}%, ${both}${blamed(lines, 'changeHits', count)}.`);
    }
  }
  return broken;
}
