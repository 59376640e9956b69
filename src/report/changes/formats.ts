// Lays out what `diff`, `compare` and `growth` say.

import type { Diff } from '../../profile/changes/diff.js';
import type { Growth } from '../../profile/changes/growth.js';
import type { FormatName } from '../formats.js';
import { MARKDOWN_LIMIT, code, fittedTable, prose } from '../markdown/syntax.js';
import { paragraph, plain } from '../terminal/cells.js';
import { painter, type Style } from '../terminal/paint.js';
import { textTable } from '../terminal/table.js';
import { reportWidth } from '../terminal/text.js';
import { commandLine } from '../view/summary.js';
import type { Table } from '../view/table.js';
import type { ViewOptions } from '../view/view.js';
import { SIDES, diffNotes, noLines, tables, timeOf, verdict } from './diff.js';
import { growthPage } from './growth-page.js';
import { growthRemarks, growthTable } from './growth.js';

const MOST_REMARKS = 20;

function text(changes: Diff | Growth, options: ViewOptions): string[][] {
  const [width, paint] = [reportWidth(options), painter(options.color)];
  const said = (words: string, style: Style = 'warm'): string[] =>
    paragraph(words, width).map((line) => paint(style, line));
  const laid = (table: Table): string[] => textTable(table, width, paint);
  if ('sizes' in changes) {
    return [laid(growthTable(changes, options.top)), growthRemarks(changes).flatMap((each) => said(each))];
  }
  const changed = tables(changes, options.top).map(laid);
  return [
    [
      ...said(verdict(changes), changes.withinNoise ? 'bold' : changes.interval[1] < 1 ? 'good' : 'hot'),
      ...SIDES.map(
        (side) => `${side.padEnd(6)}  ${timeOf(changes[side])}  ${plain(commandLine(changes[side]))}`,
      ),
    ],
    ...(changed.length > 0 ? changed : [said(noLines(changes), 'plain')]),
    diffNotes(changes).flatMap((note) => said(note)),
  ];
}

function markdown(changes: Diff | Growth, { top }: ViewOptions): string[] {
  const quoted = (note: string): string => `> ${prose(note)}`;
  if ('sizes' in changes) {
    return [
      `### linetick growth: ${code(commandLine(changes), 300)}`,
      fittedTable(growthTable(changes, top), MARKDOWN_LIMIT / 2),
      ...growthRemarks(changes).slice(-MOST_REMARKS).map(quoted),
    ];
  }
  const changed = tables(changes, top).map((table) => fittedTable(table, MARKDOWN_LIMIT / 3));
  return [
    '### linetick diff',
    `**${prose(verdict(changes))}**`,
    ...(changes.failed ?? []).map((reason) => `**Failed.** ${prose(reason)}`),
    ...(changes.unjudged ?? []).map((reason) => `**Not judged.** ${prose(reason)}`),
    SIDES.map((side) => `- ${side}: ${code(commandLine(changes[side]), 300)}, ${timeOf(changes[side])}`).join(
      '\n',
    ),
    ...(changed.length > 0 ? changed : [noLines(changes)]),
    ...diffNotes(changes).map(quoted),
  ];
}

/** Only growth has a page. */
export function renderChanges(changes: Diff | Growth, format: FormatName, options: ViewOptions): string {
  if (format === 'html') return growthPage(changes as Growth, options);
  if (format === 'json') {
    return `${JSON.stringify({ ...changes, lines: changes.lines.slice(0, options.top) }, undefined, 2)}\n`;
  }
  const blocks =
    format === 'markdown'
      ? markdown(changes, options)
      : text(changes, options).map((lines) => lines.join('\n'));
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
