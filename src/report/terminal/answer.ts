// The end of the terminal report. It is kept to what a small window shows at once.

import { percent } from '../../profile/numbers.js';
import type { Answer, Item, List } from '../answer/answer.js';
import { callList, type CallShare } from '../answer/calls.js';
import { ONLY_IN_MAP, type Spot } from '../answer/spot.js';
import { isMinified } from '../view/view.js';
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
function placed(spot: Spot, lead: string, width: number, calls: CallShare[] = [], isShort = false): string[] {
  const { row } = spot;
  const name =
    (isShort ? spot.place.replace(/^.*\//, '') : spot.place) + (row.file.profile.onlyInMap ? '*' : '');
  const place = lead + clipStart(plain(name), width - lead.length);
  const code = plain(spot.code);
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

function hintRows({ spot, text, faster }: NonNullable<Item['hint']>, width: number, paint: Paint): string[] {
  const said = [
    ...words(text, width - 2).slice(0, MOST_HINT_ROWS),
    ...(faster ? [clipEnd(`Faster: ${plain(faster)}`, width - 2)] : []),
  ];
  return [
    ...(spot ? placed(spot, '', width) : []),
    ...said.map((row, index) => paint('number', `${index === 0 ? '→' : ' '} ${row}`)),
  ];
}

const figuresOf = (share: number, time: string, timeWidth: number): string =>
  ` ${percent(share).padStart(4)}  ${time.padStart(timeWidth)}  `;

/** Puts `lead` before the first row, and as much space before the others. */
const hanging = (lead: string, indent: number, rows: string[]): string[] =>
  rows.map((text, index) => (index === 0 ? lead : ' '.repeat(indent)) + text);

function itemRows(item: Item, width: number, paint: Paint): string[] {
  const { kind, spot, way, hint, lines } = item;
  const dim = (rows: string[]): string[] => rows.map((text) => paint('dim', text));
  const said = (...parts: (string | undefined)[]): string[] =>
    words(parts.filter(Boolean).join(', '), width).filter(Boolean);
  const callers = item.callers.flatMap(({ spot: caller, lead }) =>
    lead ? placed(caller, `${lead} `, width) : dim([clipEnd(plain(caller.code), width)]),
  );
  const hinted = hint ? hintRows(hint, width, paint) : [];
  if (kind === 'elsewhere') {
    return [...said(item.words), ...(spot ? dim(placed(spot, `${item.lead} `, width)) : []), ...hinted];
  }
  if (lines) {
    const inner = lines.flatMap((line, index) => {
      const lead = `${percent(line.share).padStart(3)}  `;
      const room = width - lead.length;
      // The first line gives the whole path, and the others only the file's name.
      const rows = line.hint
        ? itemRows(line, room, paint)
        : placed(line.spot!, '', room, [], index > 0 && line.spot!.row.file === spot!.row.file);
      return hanging(paint(heatStyle(line.share), lead), lead.length, rows);
    });
    return [...said(item.words, way), ...callers, ...inner, ...hinted];
  }
  return [
    ...placed(spot!, '', width, item.calls),
    ...dim(said(item.words ?? item.counts)),
    ...said(way),
    ...callers,
    ...hinted,
  ];
}

/** With the empty row after it. */
function listRows({ title, items }: List, width: number, paint: Paint): string[] {
  const timeWidth = Math.max(...items.map(({ time }) => time.length));
  const rows = items.map(({ share, time, name, spot }) => {
    const figures = share === undefined ? `${time.padStart(7)}  ` : figuresOf(share, time, timeWidth);
    const room = width - figures.length;
    const place = clipStart(plain(spot.place), name === undefined ? room : room >> 1);
    const text =
      name === undefined
        ? clipEnd(`${place}  ${plain(spot.code)}`, room)
        : `${clipStart(plain(name), room - widthOf(place) - 2)}  ${paint('dim', place)}`;
    return paint(share === undefined ? 'warm' : heatStyle(share), figures) + text;
  });
  return [paint('bold', title), ...rows, ''];
}

/** Unless `isWhole`, it leaves out what would not fit on the screen. */
export function textAnswer(
  { title, items, lists }: Answer,
  isWhole: boolean,
  width: number,
  paint: Paint,
): string[] {
  if (items.length === 0) return [];
  const above = lists.length > 0 ? listRows(lists[0], width, paint) : [];
  const timeWidth = Math.max(...items.map(({ time }) => time.length));
  const blocks = items.map((item) => {
    const figures = figuresOf(item.share, item.time, timeWidth);
    const lead = paint(
      item.kind === 'wait' || item.kind === 'loop' ? 'waiting' : heatStyle(item.share),
      figures,
    );
    return hanging(lead, figures.length, itemRows(item, width - figures.length, paint));
  });
  // The item that goes last is never left out.
  const last = items.at(-1)!.goesLast ? blocks.pop()! : [];
  if (items.some(({ spot }) => spot?.row.file.profile.onlyInMap)) last.push(paint('dim', `* ${ONLY_IN_MAP}`));
  const room = isWhole ? Infinity : MOST_ROWS - above.length - last.length;
  const rows = blocks.shift()?.slice(0, room) ?? [];
  while (blocks.length > 0 && rows.length + blocks[0].length <= room) rows.push(...blocks.shift()!);
  return [...above, paint('bold', clipEnd(title, width)), ...rows, ...last];
}
