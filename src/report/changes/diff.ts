// What `linetick diff` says, for each format to lay out.

import { BYTES_MARGIN, NEGLIGIBLE_BYTES } from '../../profile/format.js';
import type { Diff, LineChange, RunSide } from '../../profile/changes/diff.js';
import { bytes, count, counted, duration, percent } from '../../profile/numbers.js';
import type { Place } from '../../profile/types.js';
import { endingOf } from '../view/summary.js';
import { column, places, type Table } from '../view/table.js';

export const SIDES = ['before', 'after'] as const;

/** What V8 optimizes away differs a little from run to run. */
const LEAST_BYTE_SHARE = 0.02;

const wasStopped = ({ end }: RunSide): boolean => end === 'signal' || end === 'timeout';

/** With `areServers`, a run that was stopped has done its job. */
export const unfinishedSides = (diff: Diff, areServers: boolean): (typeof SIDES)[number][] =>
  SIDES.filter(
    (side) => diff[side].exitCode !== 0 && !diff[side].origin && !(areServers && wasStopped(diff[side])),
  );

export function verdict(diff: Diff): string {
  const isStopped = (side: RunSide): boolean => Boolean(side.served ?? diff.per) && wasStopped(side);
  const unfinished = unfinishedSides(diff, false).filter((side) => !isStopped(diff[side]));
  if (!diff.per && diff.before.allocatedBytes === undefined && SIDES.every((side) => isStopped(diff[side]))) {
    return `${comparison(diff, '')} Both are servers that ran until they were stopped; --per <file:line> compares the cost of one request.`;
  }
  if (unfinished.length === 0) return comparison(diff);
  const endings = unfinished.map((side) => `the run ${side} (${endingOf(diff[side])})`).join(' and ');
  return `${comparison(diff)} But ${endings} did not succeed, and may not have done the same job.`;
}

export const signed = (ratio: number): string =>
  `${ratio < 1 ? '-' : '+'}${Math.round(Math.abs(ratio - 1) * 100)}%`;
const times = (ratio: number): string => `${count(Number(ratio.toPrecision(2)))}×`;

export function whatWouldSettle({ before, after, runsNeeded, base, per }: Diff): string {
  if (base) return 'A longer --max-time would narrow that.';
  if (per) return 'Keep both under load for longer, or go by the hits.';
  if ([before, after].some(({ starvedMs, ms }) => starvedMs > ms / 10)) {
    return 'The machine was busy; `linetick compare` takes turns, and so copes with that.';
  }
  if (before.origin) return 'Sample both for longer, and on the same work.';
  return runsNeeded ? `Run both with --runs ${runsNeeded}.` : 'Give both more work, or a quieter machine.';
}

function byteComparison(diff: Diff): string {
  const { before, after } = diff;
  const told = (words: string, from?: number, to?: number): string =>
    from === undefined || to === undefined
      ? ''
      : `${words}: ${bytes(from)} → ${bytes(to)}${from > 0 ? ` (${signed(to / from)})` : ''}. `;
  const unknown = SIDES.filter((side) => diff[side].retainedBytes === undefined);
  const warning =
    unknown.length > 0
      ? `What is still held is not compared: a thread of the run ${unknown.join(' and the run ')} was stopped before it could tell. `
      : '';
  return `${told('Allocated', before.allocatedBytes, after.allocatedBytes)}${told('Still held', before.retainedBytes, after.retainedBytes)}${warning}Times are not compared, because --memory bends them.`;
}

function comparison(diff: Diff, advice = ` ${whatWouldSettle(diff)}`): string {
  const { before, after, interval, base, per } = diff;
  if (before.allocatedBytes !== undefined) return byteComparison(diff);
  // These are the two times that were compared, so the ratio is theirs.
  const [from, to] = [before, after].map(({ ms, starvedMs }) => ms - starvedMs);
  const wasStarved = [before, after].some(({ ms, starvedMs }) => starvedMs > ms / 50);
  const each = per ? ` of work for each hit of ${per.path}:${per.line}` : '';
  const [than, method] = base
    ? [` than ${base}`, `; ${counted(before.runs, 'run')} each, unprofiled`]
    : ['', ''];
  const both = `${duration(from)} → ${duration(to)}${each}${wasStarved ? ' without waits for a core' : ''}`;
  const range = interval.map(signed).join(' to ');
  if (diff.verdict === 'same') {
    return `The same${base ? ` as ${base}` : ''}, to within ${percent(Math.max(1 - interval[0], interval[1] - 1))}: ${both}.`;
  }
  if (diff.verdict === 'cannot-tell') {
    const reach = interval[1] < Infinity ? `the true change may be ${range}` : 'there were too few runs';
    return `Cannot tell: ${both}, and ${reach}.${advice}`;
  }
  const ratio = to / from;
  // A run of under a millisecond is compared as if it took one, so there is no interval for its true ratio.
  if (Math.min(from, to) < 1 && !per) return `${ratio < 1 ? 'Faster' : 'Slower'}: ${both}.`;
  const factors = (ratio < 1 ? [1 / ratio, 1 / interval[1], 1 / interval[0]] : [ratio, ...interval]).map(
    times,
  );
  const [size, bounds] =
    ratio >= 2 || ratio <= 0.5
      ? [factors[0], `${factors[1]} to ${factors[2]}`]
      : [percent(Math.abs(ratio - 1)), range];
  return `${size} ${ratio < 1 ? 'faster' : 'slower'}${than}: ${both} (95% interval: ${bounds}${method}).`;
}

export function timeOf({ ms, sdMs, runs, allocatedBytes }: RunSide): string {
  if (allocatedBytes !== undefined) return bytes(allocatedBytes);
  return sdMs === undefined ? duration(ms) : `${duration(ms)} ± ${duration(sdMs, 2)} over ${runs} runs`;
}

/** A line that is new, or was removed, has only one of the two figures. */
type Changed = Place & { name: string; before?: number; after?: number };

const changeOf = ({ before = 0, after = 0 }: Changed): number => after - before;

function changesIn(lines: LineChange[], key: 'ms' | 'hits' | 'allocatedBytes'): Changed[] {
  return lines.map(({ before, after, code }) => {
    const { path, line } = (after ?? before)!;
    return {
      path,
      line,
      name: code,
      before: before && (before[key] ?? 0),
      after: after && (after[key] ?? 0),
    };
  });
}

export function tables({ lines, held = [], ...diff }: Diff, top = 10): Table[] {
  const table = (
    title: string,
    changes: Changed[],
    show: (value: number) => string,
    least = 0,
  ): Table<Changed> => ({
    title,
    columns: [
      column('change', 'figure', (each) => (changeOf(each) < 0 ? '-' : '+') + show(Math.abs(changeOf(each)))),
      column('before', 'figure', ({ before }) => (before === undefined ? 'new' : show(before))),
      column('after', 'figure', ({ after }) => (after === undefined ? 'removed' : show(after))),
      places((each) => each),
      column('', 'code', ({ name }) => name),
    ],
    items: changes
      .filter((each) => Math.abs(changeOf(each)) > least)
      .sort((a, b) => Math.abs(changeOf(b)) - Math.abs(changeOf(a)))
      .slice(0, top),
  });
  const leastBytes = LEAST_BYTE_SHARE * Math.max(...SIDES.map((side) => diff[side].allocatedBytes ?? 0));
  const leastHeld =
    BYTES_MARGIN * Math.max(NEGLIGIBLE_BYTES, ...SIDES.map((side) => diff[side].retainedBytes ?? 0));
  const byTime = lines.filter(({ withinNoise }) => !withinNoise);
  const byHits = lines.filter(({ changeHits }) => changeHits !== 0);
  const scaled = diff.base ? ', scaled from one profiled run of each' : '';
  const time = (ms: number): string => duration(ms, ms < 10 ? 1 : 3);
  return [
    table('Functions that changed most in what is still held', held, bytes, leastHeld),
    table('Lines that changed most in bytes', changesIn(lines, 'allocatedBytes'), bytes, leastBytes),
    table(`Lines that changed most in time${scaled}`, changesIn(byTime, 'ms'), time),
    table('Lines that changed most in hits', changesIn(byHits, 'hits'), count),
  ].filter(({ items }) => items.length > 0);
}

const MOST_NOTES = 10;

/** The notes of both profiles. One that only one side has says which. */
export function diffNotes(diff: Diff): string[] {
  const notes = [...new Set(SIDES.flatMap((side) => diff[side].notes))].map((note) => {
    const sides = SIDES.filter((side) => diff[side].notes.includes(note));
    return sides.length > 1 ? note : `In the run ${sides[0]}: ${note}`;
  });
  notes.unshift(...(diff.notes ?? []));
  if (diff.fewerPasses) {
    const { path, line, hits } = diff.fewerPasses;
    notes.unshift(
      `${path}:${line} called the changed code ${count(hits[1])} times, and not ${count(hits[0])}, so the two did not do the same work.`,
    );
  }
  if (diff.per) {
    notes.unshift(
      `The figures are for each hit of ${diff.per.path}:${diff.per.line}: ${diff.per.code.slice(0, 200)}`,
    );
  }
  const more = notes.length - MOST_NOTES;
  return more > 0 ? [...notes.slice(0, MOST_NOTES), `-f json has ${counted(more, 'more note')}.`] : notes;
}

export const noLines = ({ before }: Diff): string =>
  `${before.clock === 'sample' ? 'No' : 'Every line has the same hits, and no'} line changed by more than the noise.`;
