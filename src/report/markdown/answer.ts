import { percent } from '../../profile/numbers.js';
import { hintText, type Answer, type Item, type List } from '../answer/answer.js';
import { originOf } from '../answer/spot.js';
import { column, type Table } from '../view/table.js';
import { placeOf } from '../view/view.js';
import { code, fitted, fittedTable, prose } from './syntax.js';

type Listed = List['items'][number];

function wordsOf({ spot, words, lead, counts, hits }: Item): string {
  const said = words ?? counts ?? hits ?? '';
  const leading =
    lead && spot ? `${said.replace(/\.$/, '')}. ${lead[0].toUpperCase()}${lead.slice(1)}` : said;
  return leading + (spot ? originOf(spot.row.file) : '');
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

function tableOf<T extends Partial<Listed>>(title: string, items: T[], words: (item: T) => string): Table<T> {
  const columns: Table<T>['columns'] = [
    column('', 'figure', ({ share }) => (share === undefined ? '' : percent(share))),
    column('time', 'figure', ({ time = '' }) => time),
    column('', 'words', words),
    column('line', 'place', ({ spot }) => spot?.place ?? ''),
    column('', 'code', ({ spot }) => spot?.code ?? ''),
  ];
  return { title, items, columns: columns.filter((each) => items.some((item) => each.cell(item))) };
}

/** The answer as blocks that each take at most `room` characters. */
export function markdownAnswer({ title, items, lists }: Answer, room: number): string[] {
  const all = items.flatMap((item) => [item, ...(item.lines ?? [])]);
  const ranking = tableOf(title, all, (item) => (items.includes(item) ? '' : '↳ ') + wordsOf(item));
  const others = lists.map((list) => tableOf(list.title, list.items, ({ name = '' }) => name));
  return [
    fittedTable(ranking, room),
    fitted(all.flatMap(detailsOf), room, (shown) => shown.join('\n')),
    ...others.map((table) => fittedTable(table, room)),
  ];
}
