import { percent } from '../../profile/numbers.js';
import { explained, includedTotals, rankingTitle, timeOfEntry } from '../answer/answer.js';
import { LONGEST_BLOCKS, longestBlocks } from '../answer/blocks.js';
import { bothCounts, callShares } from '../answer/calls.js';
import type { Entry } from '../answer/entry.js';
import { focusOf, originOf } from '../answer/focus.js';
import type { Table } from '../view/table.js';
import { SLOWEST_TESTS, slowestTests } from '../answer/tests.js';
import { placeOf, type Row, type View } from '../view/view.js';
import { secondWords, wayUpWords } from '../answer/way-up.js';
import { code, fitted, fittedTable, prose } from './syntax.js';

function cellsOf(view: View, entry: Entry, isInFunction: boolean): { cells: string[] } {
  const { row, share, words, lead } = entry;
  const said = words ?? bothCounts(row!) ?? `${view.hitsOf(row!)} ${row!.hits === 1 ? 'hit' : 'hits'}`;
  const focus = row && focusOf(row);
  const leading = lead && row ? `${said.replace(/\.$/, '')}. ${lead[0].toUpperCase()}${lead.slice(1)}` : said;
  return {
    cells: [
      percent(share),
      timeOfEntry(view, entry),
      (isInFunction ? '↳ ' : '') + leading + (row ? originOf(row.file) : ''),
      focus?.place ?? '',
      focus?.code ?? '',
    ],
  };
}

const codeOf = (row: Row): string => code(focusOf(row).code, 300);

/** What does not fit in an entry's row of the table. */
function detailsOf(view: View, { row, kind, hint, wayUp }: Entry): string[] {
  const calls = kind === 'line' ? callShares(view, row!) : [];
  const list = calls.map(({ name, share }) => `${code(name)} ${percent(share)}`).join(', ');
  const caller = wayUp?.caller ? `: ${codeOf(wayUp.caller)}` : '';
  const second = wayUp?.second;
  const other = second
    ? `, ${secondWords(second)} ${code(placeOf(second.caller))}: ${codeOf(second.caller)}`
    : '';
  const faster = hint?.faster ? ` Faster: ${code(hint.faster.code, 300)}` : '';
  return [
    wayUp && `- ${code(placeOf(row!))}: ${prose(wayUpWords(wayUp))}${caller}${other}`,
    list && `- ${code(placeOf(row!))}, by call: ${list}`,
    hint && `- ${code(`${hint.path}:${hint.line}`)}: ${prose(hint.text)}${faster}`,
  ].flatMap((detail) => detail || []);
}

function testTable(view: View): Table {
  return {
    title: SLOWEST_TESTS,
    columns: [
      ['', 'figure'],
      ['time', 'figure'],
      ['test', 'label'],
      ['line', 'place'],
    ],
    rows: slowestTests(view).map(({ share, ms, title, row }) => ({
      cells: [percent(share), view.time(ms), title, placeOf(row)],
    })),
  };
}

function blockTable(view: View): Table {
  return {
    title: LONGEST_BLOCKS,
    columns: [
      ['time', 'figure'],
      ['line', 'place'],
      ['', 'code'],
    ],
    rows: longestBlocks(view).map(({ ms, row }) => ({
      cells: [view.time(ms), focusOf(row).place, focusOf(row).code],
    })),
  };
}

/** The ranking, as blocks that each take at most `room` characters. */
export function markdownAnswer(view: View, room: number): string[] {
  const entries = explained(view);
  const all = entries.flatMap((entry) => [entry, ...(entry.lines ?? [])]);
  const table: Table = {
    title: rankingTitle(view),
    columns: [
      ['', 'figure'],
      ['time', 'figure'],
      ['', 'words'],
      ['line', 'place'],
      ['', 'code'],
    ],
    rows: all.map((entry) => cellsOf(view, entry, !entries.includes(entry))),
  };
  const totals = includedTotals(view);
  return [
    fittedTable(table, room),
    fitted(
      all.flatMap((entry) => detailsOf(view, entry)),
      room,
      (shown) => shown.join('\n'),
    ),
    ...[testTable(view), blockTable(view)].map((each) => fittedTable(each, room)),
    totals.length > 0 ? prose(`Included packages: ${totals.join(' · ')}`) : '',
  ];
}
