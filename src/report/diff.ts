// `linetick diff` in each of its formats.

import type { Diff, LineChange, LineSide, RunSide } from '../profile/diff.js';
import { plain, wrap } from './cells.js';
import { MARKDOWN_LIMIT, code, fittedTable, prose } from './markdown-syntax.js';
import { count, duration, percent } from './numbers.js';
import { painter } from './paint.js';
import { commandLine, endingOf } from './summary.js';
import type { Table } from './tables.js';
import { textTable } from './text-table.js';
import { reportWidth } from './text.js';
import type { ViewOptions } from './view.js';

export type DiffFormat = 'text' | 'markdown' | 'json';

const SIDES = ['before', 'after'] as const;

function verdict(diff: Diff): string {
  const unfinished = SIDES.filter((side) => diff[side].exitCode !== 0);
  if (unfinished.length === 0) return comparison(diff);
  const endings = unfinished.map((side) => `the run ${side} (${plain(endingOf(diff[side]))})`).join(' and ');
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

function timeOf({ ms, sdMs, runs }: RunSide): string {
  return sdMs === undefined ? duration(ms) : `${duration(ms)} ± ${duration(sdMs, 2)} over ${runs} runs`;
}

function tables({ lines }: Diff, top = 10): Table[] {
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

const NO_LINES = 'Every line has the same hits, and no line’s time changed by more than the noise.';

function text(diff: Diff, options: ViewOptions): string {
  const width = reportWidth(options);
  const paint = painter(options.color);
  const style = diff.withinNoise ? 'bold' : diff.changeMs < 0 ? 'good' : 'hot';
  const sides = SIDES.map(
    (side) => `${side.padEnd(6)}  ${timeOf(diff[side])}  ${plain(commandLine(diff[side]))}`,
  );
  const changed = tables(diff, options.top).map((table) => textTable(table, width, paint));
  const blocks = [
    [...wrap(verdict(diff).split(' '), ' ', width).map((line) => paint(style, line)), ...sides],
    ...(changed.length > 0 ? changed : [wrap(NO_LINES.split(' '), ' ', width)]),
  ];
  return `${blocks.map((block) => block.join('\n')).join('\n\n')}\n`;
}

function markdown(diff: Diff, options: ViewOptions): string {
  const sides = SIDES.map(
    (side) => `- ${side}: ${code(commandLine(diff[side]), 300)}, ${timeOf(diff[side])}`,
  );
  const changed = tables(diff, options.top).map((table) => fittedTable(table, MARKDOWN_LIMIT / 3));
  return `${['### linetick diff', `**${prose(verdict(diff))}**`, sides.join('\n'), ...(changed.length > 0 ? changed : [NO_LINES])].join('\n\n')}\n`;
}

export function renderDiff(diff: Diff, format: DiffFormat, options: ViewOptions): string {
  if (format === 'json') {
    return `${JSON.stringify({ ...diff, lines: diff.lines.slice(0, options.top) }, undefined, 2)}\n`;
  }
  return { text, markdown }[format](diff, options);
}
