import type { ColumnKind, Table } from '../view/table.js';
import { clipEnd, clipStart, padEnd, plain, widthOf } from './cells.js';
import { heatStyle, type Paint } from './paint.js';

const GAP = '  ';
const INDENT = ' '.repeat(8);
/** With less room than this beside the figures, code goes on a line of its own. */
const LEAST_CODE = 24;
const LEAST_TEXT = 12;

function fit(text: string, kind: ColumnKind, width: number): string {
  if (kind === 'figure') return text.padStart(width);
  return padEnd(kind === 'place' ? clipStart(text, width) : clipEnd(text, width), width);
}

/** Code takes the room that is left. A place is cut last, because only a whole one can be clicked. */
export function textTable(table: Table, width: number, paint: Paint): string[] {
  const { title, columns, items } = table;
  const hasCode = columns.at(-1)!.kind === 'code';
  const fixed = hasCode ? columns.slice(0, -1) : columns;
  const body = items.map((item) => columns.map((column) => plain(column.cell(item).slice(0, 2000))));
  const widths = fixed.map(({ heading }, column) =>
    body.reduce((most, cells) => Math.max(most, widthOf(cells[column])), heading.length),
  );
  const spare = (): number => widths.reduce((left, each) => left - GAP.length - each, width);
  for (const kind of ['label', 'place', 'words']) {
    const column = fixed.findLastIndex((each) => each.kind === kind);
    if (column >= 0 && spare() < 0) {
      widths[column] = Math.max(Math.min(LEAST_TEXT, widths[column]), widths[column] + spare());
    }
  }
  const room = spare() - GAP.length;
  const isCodeBeside = room >= LEAST_CODE || body.every((cells) => widthOf(cells.at(-1)!) <= room);

  const aligned = (cells: string[]): string[] =>
    fixed.map(({ kind }, column) => fit(cells[column], kind, widths[column]));
  const lines = [
    paint('bold', title),
    paint('dim', (GAP + aligned(fixed.map(({ heading }) => heading)).join(GAP)).trimEnd()),
  ];
  items.forEach((item, index) => {
    const cells = aligned(body[index]).map((cell, column) =>
      column < 2 ? paint(heatStyle(table.heatOf?.(item) ?? 0), cell) : cell,
    );
    const code = hasCode ? body[index].at(-1)! : '';
    lines.push((GAP + [...cells, isCodeBeside ? clipEnd(code, room) : ''].join(GAP)).trimEnd());
    if (code && !isCodeBeside) lines.push(INDENT + clipEnd(code, width - INDENT.length));
  });
  return lines;
}
