// What `linetick diff` says, for each format to lay out.

import type { Diff, LineChange, LineSide, RunSide } from '../profile/diff.js';
import { count, duration, percent } from './numbers.js';
import { endingOf } from './summary.js';
import type { Table } from './tables.js';

export const SIDES = ['before', 'after'] as const;

export function verdict(diff: Diff): string {
  const unfinished = SIDES.filter((side) => diff[side].exitCode !== 0);
  if (unfinished.length === 0) return comparison(diff);
  const endings = unfinished.map((side) => `the run ${side} (${endingOf(diff[side])})`).join(' and ');
  return `${comparison(diff)} But ${endings} did not succeed, and may not have done the same job.`;
}

function comparison({ before, after, changeMs, withinNoise, lines }: Diff): string {
  const times = `${duration(before.ms)} → ${duration(after.ms)}`;
  if (withinNoise) {
    const finding = lines.some(({ changeHits }) => changeHits !== 0) ? 'Too close to tell' : 'No change';
    return `${finding}: ${times} is within the noise. More --runs of each can show smaller differences.`;
  }
  const ratio = Math.max(before.ms, after.ms) / Math.min(before.ms, after.ms);
  const size =
    ratio >= 2 && ratio < Infinity
      ? `${count(Number(ratio.toPrecision(2)))}×`
      : percent(Math.abs(changeMs) / before.ms);
  return `${size} ${changeMs < 0 ? 'faster' : 'slower'}: ${times}.`;
}

export function timeOf({ ms, sdMs, runs }: RunSide): string {
  return sdMs === undefined ? duration(ms) : `${duration(ms)} ± ${duration(sdMs, 2)} over ${runs} runs`;
}

export function tables({ lines }: Diff, top = 10): Table[] {
  const table = (
    title: string,
    changed: LineChange[],
    key: 'ms' | 'hits',
    show: (value: number) => string,
  ): Table => ({
    title,
    columns: [
      ['change', 'figure'],
      ['before', 'figure'],
      ['after', 'figure'],
      ['line', 'place'],
      ['', 'code'],
    ],
    rows: changed.slice(0, top).map(({ before, after, code: text }) => {
      const change = (after?.[key] ?? 0) - (before?.[key] ?? 0);
      const { path, line } = (after ?? before) as LineSide;
      return {
        cells: [
          (change < 0 ? '-' : '+') + show(Math.abs(change)),
          before ? show(before[key]) : 'new',
          after ? show(after[key]) : 'removed',
          `${path}:${line}`,
          text,
        ],
      };
    }),
  });
  const byHits = lines
    .filter(({ changeHits }) => changeHits !== 0)
    .sort((a, b) => Math.abs(b.changeHits) - Math.abs(a.changeHits));
  return [
    table(
      'Lines that changed most in time',
      lines.filter(({ withinNoise }) => !withinNoise),
      'ms',
      (ms) => duration(ms, ms < 10 ? 1 : 3),
    ),
    table('Lines that changed most in hits', byHits, 'hits', count),
  ].filter(({ rows }) => rows.length > 0);
}

export const NO_LINES = 'Every line has the same hits, and no line’s time changed by more than the noise.';
