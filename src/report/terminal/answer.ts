// The end of the terminal report. It is kept to what a small window shows at once.

import type { Hint } from '../../advice/hint.js';
import { percent } from '../../profile/numbers.js';
import { explained, includedTotals, rankingTitle, timeOfEntry, type Entry } from '../answer.js';
import { bothCounts, callList, callShares, type CallShare } from '../calls.js';
import { placeOf, type Row, type View } from '../view.js';
import { callMarks } from './call-marks.js';
import { clipEnd, clipStart, plain, widthOf, wrap } from './cells.js';
import { heatStyle, type Paint } from './paint.js';

/** With the title, the totals, the summary and the next prompt, this fills 24 rows. */
const MOST_ROWS = 17;
const MOST_HINT_ROWS = 5;
/** With less room than this beside its place, code goes on a row of its own. */
const LEAST_CODE = 28;

function words(text: string, width: number): string[] {
  return wrap(plain(text).split(' '), ' ', width).map((line) => clipEnd(line, width));
}

/** A line's place and its code, with its calls marked. The place is cut last, because only a whole one can be clicked. */
function placed(row: Row, lead: string, width: number, calls: CallShare[] = []): string[] {
  const place = lead + clipStart(plain(placeOf(row)), width - lead.length);
  const text = (row.file.lines[row.line - 1] ?? '').slice(0, 2000);
  const code = plain(text.trim());
  const room = width - widthOf(place) - 2;
  const isBeside = room >= Math.min(calls.length > 0 ? Infinity : LEAST_CODE, widthOf(code));
  const rows = isBeside ? [`${place}  ${clipEnd(code, room)}`] : [place, clipEnd(code, width)];
  if (calls.length === 0) return rows;
  const marks = callMarks(text, calls, isBeside ? room : width);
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

function entryRows(view: View, entry: Entry & { hint?: Hint }, width: number, paint: Paint): string[] {
  const { kind, row, hint } = entry;
  const dim = (rows: string[]): string[] => rows.map((text) => paint('dim', text));
  const said = words((kind === 'line' ? bothCounts(row!) : entry.words) ?? '', width).filter(Boolean);
  if (kind === 'elsewhere') return [...said, ...(row ? dim(placed(row, 'called from ', width)) : [])];
  return [
    ...placed(row!, '', width, kind === 'line' ? callShares(view, row!) : []),
    ...dim(said),
    ...(hint ? hintRows(view, hint, row, width, paint) : []),
  ];
}

export function textAnswer(view: View, width: number, paint: Paint): string[] {
  const entries = explained(view);
  if (entries.length === 0) return [];
  const timeWidth = Math.max(...entries.map((entry) => timeOfEntry(view, entry).length));
  const rows: string[] = [];
  // The entry that goes last is never left out.
  const room = MOST_ROWS - (entries.at(-1)!.goesLast ? 2 : 0);
  let isFull = false;
  for (const entry of entries) {
    const figures = ` ${percent(entry.share).padStart(4)}  ${timeOfEntry(view, entry).padStart(timeWidth)}  `;
    const lead = paint(entry.kind === 'wait' ? 'waiting' : heatStyle(entry.share), figures);
    const more = entryRows(view, entry, width - figures.length, paint);
    isFull ||= view.options.top === undefined && rows.length > 0 && rows.length + more.length > room;
    if (isFull && !entry.goesLast) continue;
    rows.push(...more.map((text, index) => (index === 0 ? lead : ' '.repeat(figures.length)) + text));
  }
  const totals = includedTotals(view).map((total) => plain(total));
  const included = totals.length > 0 ? [clipEnd(`Included packages: ${totals.join(' · ')}`, width)] : [];
  return [paint('bold', clipEnd(rankingTitle(view), width)), ...rows, ...included];
}
