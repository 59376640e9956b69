// The ranking's entries for lines that wait, and for loops of round trips.

import { count, counted, percent } from '../../profile/numbers.js';
import { addTo, pushTo, sum } from '../../profile/statistics.js';
import type { LoopOfWaits, Waits } from '../../profile/types.js';
import { isBusyElsewhere } from '../view/summary.js';
import { placeOf, type Row, type View } from '../view/view.js';
import type { Unranked } from './entry.js';

const WORTH_NAMING = 0.05;
const MOST_PACKAGES = 2;
const LEAST_TRIPS = 5;
/** A shorter wait is only one for a promise that is ready. */
const LEAST_TRIP_MS = 0.005;

const REMEDY =
  'Each pass waits for the last. If it does not need that result, fetch or insert in batches, or start several together.';

export function overlap({ count: waits, peak }: Waits): string {
  if (waits <= 1) return counted(waits, 'wait');
  return `${count(waits)} ${peak > 1 ? `waits, ${count(peak)} at once` : 'waits, one by one'}`;
}

/** As in `of that, 45% idle, 30% in pg and 25% in Node`. Each row comes with the share of it that counts. */
function splitWords(view: View, parts: [row: Row, share: number][]): string {
  const times = new Map<string, number>();
  const idle = isBusyElsewhere(view) ? 'idle while native code kept another core busy' : 'idle';
  for (const [row, share] of parts) {
    addTo(times, idle, share * view.heldUpMs(row));
    addTo(times, 'in Node', share * (row.waits?.nodeMs ?? 0));
    addTo(times, parts.length > 1 ? 'on those lines' : 'on the line', share * view.ownMs(row));
    for (const [name, ms] of view.packagesOf(row)) {
      addTo(times, `in ${name.replace(/^\((.*)\)$/, '$1')}`, share * ms);
    }
  }
  const wholeMs = sum([...times.values()]);
  const named = [...times]
    .filter(([, ms]) => ms >= WORTH_NAMING * wholeMs)
    .sort((a, b) => b[1] - a[1])
    .slice(0, 2 + MOST_PACKAGES);
  if (named.length === 1 && named[0][0] === 'idle') return '';
  const all = named.map(([words, ms]) => `${percent(ms / wholeMs)} ${words}`);
  return `of that, ${[all.slice(0, -1).join(', '), all.at(-1)].filter(Boolean).join(' and ')}`;
}

export function waitWords(view: View, row: Row): string {
  return [row.waits ? `waiting: ${overlap(row.waits)}` : 'waiting', splitWords(view, [[row, 1]])]
    .filter(Boolean)
    .join('; ');
}

/** A loop's lines, each with the share of its waits that the loop made. */
function partsOf(view: View, trips: LoopOfWaits[]): [row: Row, share: number][] {
  return trips.map(({ at, waitMs }) => [view.rowAt(at)!, Math.min(1, waitMs / view.rowAt(at)!.waitMs)]);
}

function loopEntry(view: View, header: Row, trips: LoopOfWaits[]): Unranked {
  const parts = partsOf(view, trips);
  const lines = parts
    .map(([row, share]): Unranked => ({ kind: 'wait', ms: share * view.costMs(row), row }))
    .sort((a, b) => b.ms - a.ms)
    .map((line) => ({ ...line, share: view.share(line.ms) }));
  const number =
    (parts.some(([, share]) => share < 0.999) ? 'about ' : '') +
    count(Math.round(sum(trips.map((each) => each.count))));
  const words = [
    `in the loop at ${placeOf(header)}: ${number} round trips, one by one`,
    splitWords(view, parts),
  ];
  const ms = sum(lines.map((line) => line.ms));
  const { file, line } = header;
  // A wait that causes no work is only for a timer, and batches would not help.
  const causesWork = parts.some(
    ([row]) => view.packagesOf(row).length > 0 || row.waits!.nodeMs! >= WORTH_NAMING * view.costMs(row),
  );
  return {
    ...{ kind: 'loop', ms, row: header, words: words.filter(Boolean).join('; ') },
    lines: lines.filter((each, index) => index === 0 || each.ms >= WORTH_NAMING * ms),
    hint: causesWork
      ? { path: file.path, line, from: line, to: line, cause: 'round-trips', text: REMEDY }
      : undefined,
  };
}

/** The loops that make round trips one by one, by their headers. */
function loopsOf(view: View): Map<Row, LoopOfWaits[]> {
  const loops = new Map<Row, LoopOfWaits[]>();
  for (const trip of view.profile.loops ?? []) {
    const [header, row] = [view.rowAt(trip), view.rowAt(trip.at)];
    if (header && row && view.isWaiting(row) && trip.waitMs >= LEAST_TRIP_MS * trip.count) {
      pushTo(loops, header, trip);
    }
  }
  return new Map([...loops].filter(([, trips]) => sum(trips.map((each) => each.count)) >= LEAST_TRIPS));
}

/** Puts the waits of each such loop under one entry, since batching would save them all. */
export function withLoops(view: View, entries: Unranked[]): Unranked[] {
  const found = [...loopsOf(view)];
  const loops = found.map(([header, trips]) => loopEntry(view, header, trips));
  const taken = new Map<Row | undefined, number>();
  for (const [row, share] of found.flatMap(([, trips]) => partsOf(view, trips))) {
    addTo(taken, row, share * view.costMs(row));
  }
  const rest = entries.map((entry) =>
    entry.kind === 'wait' ? { ...entry, ms: entry.ms - (taken.get(entry.row) ?? 0) } : entry,
  );
  return [...rest.filter(({ ms }) => ms > 1e-6), ...loops];
}
