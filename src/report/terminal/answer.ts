// The end of the terminal report. It is kept to what a small window shows at once.

import { ownWaitMs } from '../../profile/waiting.js';
import { includedTotals, ranking, rankingTitle, timeOfEntry, type Entry } from '../answer.js';
import { hintFor } from '../hints.js';
import { percent } from '../numbers.js';
import { lineText, placeOf, type Row, type View } from '../view.js';
import { clipEnd, clipStart, plain, widthOf, wrap } from './cells.js';
import { heatStyle, type Paint } from './paint.js';

/** With the title, the totals, the summary and the next prompt, this fills 24 rows. */
const MOST_ROWS = 17;
const MOST_HINT_ROWS = 6;
/** With less room than this beside its place, code goes on a row of its own. */
const LEAST_CODE = 28;

function words(text: string, width: number): string[] {
  return wrap(plain(text).split(' '), ' ', width).map((line) => clipEnd(line, width));
}

/** A line's place and its code. The place is cut last, because only a whole one can be clicked. */
function placed(row: Row, lead: string, width: number): string[] {
  const place = lead + clipStart(plain(placeOf(row)), width - lead.length);
  const code = plain(lineText(row).slice(0, 2000));
  const room = width - widthOf(place) - 2;
  const isBeside = room >= Math.min(LEAST_CODE, widthOf(code));
  return isBeside ? [`${place}  ${clipEnd(code, room)}`] : [place, clipEnd(code, width)];
}

function entryRows(view: View, entry: Entry, width: number, paint: Paint): string[] {
  const { kind, row } = entry;
  const said = entry.words ? words(entry.words, width) : [];
  const dim = (rows: string[]): string[] => rows.map((text) => paint('dim', text));
  const rows =
    kind === 'elsewhere'
      ? [...said, ...(row ? dim(placed(row, 'called from ', width)) : [])]
      : [...placed(row!, '', width), ...dim(said)];
  const hint =
    row && kind !== 'elsewhere' && (kind === 'wait') === row.totalMs < ownWaitMs(row) && hintFor(view, row);
  const advice = hint ? words(hint, width - 2).slice(0, MOST_HINT_ROWS) : [];
  return [...rows, ...advice.map((text, index) => paint('number', `${index === 0 ? '→' : ' '} ${text}`))];
}

export function textAnswer(view: View, width: number, paint: Paint): string[] {
  const entries = ranking(view);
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
