// Ranks lines, waits and packages side by side, so that no time is counted twice. answer.ts groups and explains them.

import type { Row, View } from '../view/view.js';
import { elsewhereEntries, offStackWords, packageBehind } from './elsewhere.js';
import type { Entry, Unranked } from './entry.js';
import { waitWords } from './waits.js';

const DEFAULT_LENGTH = 6;
/** Unless a length is asked for, the ranking stops below this share, or half of the first's if that is less. */
export const WORTH_RANKING = 0.02;

/** A line that both works and waits is one entry. */
function lineEntry(view: View, row: Row): Unranked {
  const isWait = view.isWaiting(row);
  const include = packageBehind(view, row);
  const words = offStackWords(row, include) ?? (isWait ? waitWords(view, row) : undefined);
  return {
    kind: isWait ? 'wait' : 'line',
    ms: view.costMs(row),
    row,
    deviationMs: isWait ? undefined : row.selfSdMs,
    words,
    include,
  };
}

/** Several parts of a report ask for them, and a large project has many. */
const known = new WeakMap<View, Unranked[]>();

/** Every entry that has any time. A package's time is taken out of the lines that called it. */
export function allEntries(view: View): Unranked[] {
  return known.get(view) ?? known.set(view, findEntries(view)).get(view)!;
}

function findEntries(view: View): Unranked[] {
  const lines = view.rows
    .filter(({ selfMs, waitMs }) => selfMs + waitMs > 0)
    .map((row) => lineEntry(view, row));
  return [...lines, ...elsewhereEntries(view)].filter(({ ms }) => ms > 0);
}

/** The entries that are worth showing, in order. */
export function ranking(view: View, entries = allEntries(view)): Entry[] {
  const sorted = entries.toSorted((a, b) => b.ms - a.ms);
  const { top } = view.options;
  const least =
    top === undefined && sorted.length > 0 ? Math.min(view.wholeMs * WORTH_RANKING, sorted[0].ms / 2) : 0;
  return sorted
    .slice(0, top ?? DEFAULT_LENGTH)
    .filter(({ ms }) => ms >= least)
    .sort((a, b) => Number(a.goesLast ?? false) - Number(b.goesLast ?? false))
    .map((entry) => ({ ...entry, share: view.share(entry.ms) }));
}
