import { percent } from '../../profile/numbers.js';
import { hintText, type Answer, type Item, type List } from '../answer/answer.js';
import { originOf } from '../answer/spot.js';
import type { Table } from '../view/table.js';
import { placeOf } from '../view/view.js';
import { code, fitted, fittedTable, prose } from './syntax.js';

function cellsOf(
  { share, time, spot, words, lead, counts, hits }: Item,
  isInFunction: boolean,
): { cells: string[] } {
  const said = words ?? counts ?? hits ?? '';
  const leading =
    lead && spot ? `${said.replace(/\.$/, '')}. ${lead[0].toUpperCase()}${lead.slice(1)}` : said;
  const text = (isInFunction ? '↳ ' : '') + leading + (spot ? originOf(spot.row.file) : '');
  return { cells: [percent(share), time, text, spot?.place ?? '', spot?.code ?? ''] };
}

/** What does not fit in an item's row of the table. */
function detailsOf({ spot, calls, way, callers, hint }: Item): string[] {
  const place = spot && code(placeOf(spot.row));
  const list = calls.map(({ name, share }) => `${code(name)} ${percent(share)}`).join(', ');
  const from = callers.map(
    ({ spot: caller, lead }) =>
      `${lead ? `, ${lead} ${code(placeOf(caller.row))}` : ''}: ${code(caller.code, 300)}`,
  );
  return [
    way && `- ${place}: ${prose(way)}${from.join('')}`,
    list && `- ${place}, by call: ${list}`,
    hint &&
      `- ${code(hint.place)}: ${hintText({ text: prose(hint.text), faster: hint.faster && code(hint.faster, 300) })}`,
  ].flatMap((detail) => detail || []);
}

function listTable({ title, items }: List): Table {
  const [time, line]: Table['columns'] = [
    ['time', 'figure'],
    ['line', 'place'],
  ];
  return {
    title,
    columns:
      items[0].name === undefined
        ? [time, line, ['', 'code']]
        : [['', 'figure'], time, ['test', 'label'], line],
    rows: items.map(({ share = 0, time, name, spot }) => ({
      cells: name === undefined ? [time, spot.place, spot.code] : [percent(share), time, name, spot.place],
    })),
  };
}

/** The answer as blocks that each take at most `room` characters. */
export function markdownAnswer({ title, items, lists, footer = '' }: Answer, room: number): string[] {
  const all = items.flatMap((item) => [item, ...(item.lines ?? [])]);
  const table: Table = {
    title,
    columns: [
      ['', 'figure'],
      ['time', 'figure'],
      ['', 'words'],
      ['line', 'place'],
      ['', 'code'],
    ],
    rows: all.map((item) => cellsOf(item, !items.includes(item))),
  };
  return [
    fittedTable(table, room),
    fitted(all.flatMap(detailsOf), room, (shown) => shown.join('\n')),
    ...lists.map((list) => fittedTable(listTable(list), room)),
    prose(footer),
  ];
}
