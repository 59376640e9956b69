// The end of the terminal report. It is kept to what a small window shows at once.

import type { Hint } from '../../advice/hint.js';
import { percent } from '../../profile/numbers.js';
import { explained, includedTotals, rankingTitle, timeOfEntry } from '../answer/answer.js';
import { LONGEST_BLOCKS, longestBlocks } from '../answer/blocks.js';
import { bothCounts, callList, callShares, type CallShare } from '../answer/calls.js';
import type { Entry } from '../answer/entry.js';
import { ONLY_IN_MAP, focusOf } from '../answer/focus.js';
import { SLOWEST_TESTS, slowestTests } from '../answer/tests.js';
import { isMinified, placeOf, type Row, type View } from '../view/view.js';
import { secondWords, wayUpWords } from '../answer/way-up.js';
import { callMarks } from './call-marks.js';
import { clipEnd, clipStart, plain, widthOf, wrap } from './cells.js';
import { heatStyle, type Paint } from './paint.js';

/** With the title, the totals, the summary and the next prompt, this fills 24 rows. */
const MOST_ROWS = 17;
const MOST_HINT_ROWS = 5;
/** With less room than this beside its place, code goes on a row of its own. */
const LEAST_CODE = 28;

function words(text: string, width: number): string[] {
  return wrap(plain(text).split(/ (?!:\d)/), ' ', width).map((line) => clipStart(line, width));
}

/** A line's place and its code, with its calls marked. The place is cut last, because only a whole one can be clicked. */
function placed(row: Row, lead: string, width: number, calls: CallShare[] = [], isShort = false): string[] {
  const focus = focusOf(row);
  const name =
    (isShort ? focus.place.replace(/^.*\//, '') : focus.place) + (row.file.profile.onlyInMap ? '*' : '');
  const place = lead + clipStart(plain(name), width - lead.length);
  const code = plain(focus.code);
  const room = width - widthOf(place) - 2;
  const isBeside = room >= Math.min(calls.length > 0 ? Infinity : LEAST_CODE, widthOf(code));
  const rows = isBeside ? [`${place}  ${clipEnd(code, room)}`] : [place, clipEnd(code, width)];
  if (calls.length === 0) return rows;
  const marks = !isMinified(row) && callMarks(row.file.lines[row.line - 1], calls, isBeside ? room : width);
  return [
    ...rows,
    marks ? ' '.repeat(isBeside ? width - room : 0) + marks : clipEnd(plain(callList(calls)), width),
  ];
}

function hintRows(view: View, hint: Hint, row: Row | undefined, width: number, paint: Paint): string[] {
  const own = view.rowAt(hint);
  const said = words(hint.text, width - 2).slice(0, MOST_HINT_ROWS);
  const faster = hint.faster ? [clipEnd(`Faster: ${plain(hint.faster.code)}`, width - 2)] : [];
  const advice = [...said, ...faster].map((text, index) =>
    paint('number', `${index === 0 ? '→' : ' '} ${text}`),
  );
  return [...(own && own !== row ? placed(own, '', width) : []), ...advice];
}

const figuresOf = (share: number, time: string, timeWidth: number): string =>
  ` ${percent(share).padStart(4)}  ${time.padStart(timeWidth)}  `;

/** Puts `lead` before the first row, and as much space before the others. */
const hanging = (lead: string, indent: number, rows: string[]): string[] =>
  rows.map((text, index) => (index === 0 ? lead : ' '.repeat(indent)) + text);

function entryRows(view: View, entry: Entry, width: number, paint: Paint): string[] {
  const { kind, row, hint, wayUp, lines } = entry;
  const dim = (rows: string[]): string[] => rows.map((text) => paint('dim', text));
  const said = (...parts: (string | undefined)[]): string[] =>
    words(parts.filter(Boolean).join(', '), width).filter(Boolean);
  const way = wayUp && wayUpWords(wayUp);
  const caller = wayUp?.caller ? dim([clipEnd(plain(focusOf(wayUp.caller).code), width)]) : [];
  const second = wayUp?.second;
  if (second) caller.push(...placed(second.caller, `${secondWords(second)} `, width));
  if (kind === 'elsewhere') {
    return [...said(entry.words), ...(row ? dim(placed(row, `${entry.lead} `, width)) : [])];
  }
  if (lines) {
    const inner = lines.flatMap((line, index) => {
      const lead = `${percent(line.share).padStart(3)}  `;
      const room = width - lead.length;
      // The first line gives the whole path, and the others only the file's name.
      const rows = line.hint
        ? entryRows(view, line, room, paint)
        : placed(line.row!, '', room, [], index > 0);
      return hanging(paint(heatStyle(line.share), lead), lead.length, rows);
    });
    return [...said(entry.words, way), ...caller, ...inner];
  }
  if (kind === 'function') {
    return [...said(entry.words, row && `at ${placeOf(row)}`), ...said(way), ...caller];
  }
  return [
    ...placed(row!, '', width, kind === 'line' ? callShares(view, row!) : []),
    ...dim(said(kind === 'line' ? bothCounts(row!) : entry.words)),
    ...said(way),
    ...caller,
    ...(hint ? hintRows(view, hint, row, width, paint) : []),
  ];
}

/** The block that goes above the ranking, with the empty row after it. */
function testRows(view: View, width: number, paint: Paint): string[] {
  const tests = slowestTests(view);
  const timeWidth = Math.max(...tests.map(({ ms }) => view.time(ms).length));
  const rows = tests.map(({ share, ms, title, row }) => {
    const figures = figuresOf(share, view.time(ms), timeWidth);
    const place = clipStart(plain(placeOf(row)), (width - figures.length) >> 1);
    const name = clipStart(plain(title), width - figures.length - widthOf(place) - 2);
    return `${paint(heatStyle(share), figures)}${name}  ${paint('dim', place)}`;
  });
  return rows.length > 0 ? [paint('bold', SLOWEST_TESTS), ...rows, ''] : [];
}

function blockRows(view: View, width: number, paint: Paint): string[] {
  const rows = longestBlocks(view).map(({ ms, row }) => {
    const { place, code } = focusOf(row);
    const time = `${view.time(ms).padStart(7)}  `;
    return (
      paint('warm', time) +
      clipEnd(`${clipStart(plain(place), width - time.length)}  ${plain(code)}`, width - time.length)
    );
  });
  return rows.length > 0 ? [paint('bold', LONGEST_BLOCKS), ...rows, ''] : [];
}

export function textAnswer(view: View, width: number, paint: Paint): string[] {
  const entries = explained(view);
  if (entries.length === 0) return [];
  const tests = testRows(view, width, paint);
  const above = tests.length > 0 ? tests : blockRows(view, width, paint);
  const timeWidth = Math.max(...entries.map((entry) => timeOfEntry(view, entry).length));
  const blocks = entries.map((entry) => {
    const figures = figuresOf(entry.share, timeOfEntry(view, entry), timeWidth);
    const lead = paint(entry.kind === 'wait' ? 'waiting' : heatStyle(entry.share), figures);
    return hanging(lead, figures.length, entryRows(view, entry, width - figures.length, paint));
  });
  // The entry that goes last is never left out.
  const last = entries.at(-1)!.goesLast ? blocks.pop()! : [];
  const isInMap = entries.some(({ row }) => row?.file.profile.onlyInMap);
  last.push(...(isInMap ? [paint('dim', `* ${ONLY_IN_MAP}`)] : []));
  const room = view.options.top === undefined ? MOST_ROWS - above.length - last.length : Infinity;
  const rows = blocks.shift()?.slice(0, room) ?? [];
  while (blocks.length > 0 && rows.length + blocks[0].length <= room) rows.push(...blocks.shift()!);
  const totals = includedTotals(view).map((total) => plain(total));
  const included = totals.length > 0 ? [clipEnd(`Included packages: ${totals.join(' · ')}`, width)] : [];
  return [...above, paint('bold', clipEnd(rankingTitle(view), width)), ...rows, ...last, ...included];
}
