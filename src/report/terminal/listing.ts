import { bar, counted, duration } from '../../profile/numbers.js';
import { originOf } from '../answer/spot.js';
import { highlight, type Token } from '../text/highlight.js';
import type { Listing } from '../view/listing.js';
import type { Row, View } from '../view/view.js';
import { clipEnd, clipStart, plain, widthOf } from './cells.js';
import { heatStyle, type Paint, type Style } from './paint.js';

/** In a narrow terminal, columns go in this order. Each goes if fewer cells than its number are left for the source. */
const EXPENDABLE = { 'per hit': 52, total: 40, min: 24, max: 24, mean: 24 };

function sourceText(tokens: Token[], width: number, paint: Paint, neverRan: boolean): string {
  let text = '';
  let used = 0;
  for (const [index, token] of tokens.entries()) {
    const whole = plain(token.text, used);
    const fits = used + widthOf(whole) <= width - Number(index < tokens.length - 1);
    const part = fits ? whole : clipEnd(`${whole}……`, width - used);
    text += paint(neverRan ? 'dim' : token.kind, part);
    used += widthOf(part);
    if (!fits) break;
  }
  return text;
}

/** Self time is a solid bar, and waiting a shaded one. */
function heatBar(view: View, row: Row, width: number): [Style, string] {
  const { share, isWaiting } = view.measure.heatOf(row);
  return isWaiting
    ? ['waiting', '░'.repeat(Math.round(share * width))]
    : [heatStyle(share), bar(share, width)];
}

/** One file's source, with each line's figures beside it. */
export function textListing(view: View, { file, stretches }: Listing, width: number, paint: Paint): string[] {
  const shown = stretches.filter(({ isShown }) => isShown);
  const rows = file.rows.filter(({ line }) => shown.some(({ from, to }) => line >= from && line <= to));
  const widest = (cell: (row: Row) => string, least: number): number =>
    rows.reduce((most, row) => Math.max(most, cell(row).length), least);
  let columns = view.measure
    .columns(rows)
    .map((column) => ({ ...column, width: widest((row) => column.cell(row), column.heading.length) }));
  const lineWidth = String(file.lines.length).length;
  const markWidth = widest((row) => view.measure.markOf(row), 0);
  const barWidth = width >= 100 ? 8 : 4;
  const gap = width >= 100 ? '  ' : ' ';
  const room = (): number =>
    columns.reduce(
      (left, column) => left - column.width - gap.length,
      width - lineWidth - markWidth - barWidth - 2,
    );
  for (const [heading, least] of Object.entries(EXPENDABLE)) {
    if (room() < (view.options.all ? 16 : least)) {
      columns = columns.filter((column) => column.heading !== heading);
    }
  }

  const headings =
    ' '.repeat(lineWidth) + columns.map((column) => gap + column.heading.padStart(column.width)).join('');
  const listed = (line: number, tokens: Token[]): string => {
    const row = file.rowAt(line);
    const [style, heat] = row ? heatBar(view, row, barWidth) : ['plain' as const, ''];
    const isCold = !row || !(row.allocatedBytes ?? row.totalMs + row.waitMs);
    const figures = columns
      .map((column) => gap + (row ? column.cell(row) : '').padStart(column.width))
      .join('');
    const mark = row ? view.measure.markOf(row) : '';
    const gutter =
      paint('dim', String(line).padStart(lineWidth)) +
      paint(isCold ? 'dim' : style, figures) +
      paint(mark === '!!' ? 'hot' : 'warm', mark.padEnd(markWidth));
    return `${gutter} ${paint(style, heat.padEnd(barWidth))} ${sourceText(tokens, room(), paint, view.neverRan(row))}`.trimEnd();
  };
  const folded = view.options.lines ? 'other line' : 'cold line';
  const lines = stretches.flatMap(({ from, to, isShown }) =>
    isShown
      ? highlight(file.lines, from, to).map((tokens, offset) => listed(from + offset, tokens))
      : paint('dim', `${'⋮'.padStart(lineWidth)} ${counted(to - from + 1, folded)}`),
  );

  const key = Object.entries({ '!': view.warnAtMs, '!!': view.errorAtMs })
    .filter(([mark]) => rows.some((row) => view.measure.markOf(row) === mark))
    .map(([mark, ms]) => `${mark} over ${duration(ms, 2)} per hit`);
  const footer = key.length > 0 ? [paint('dim', `${' '.repeat(lineWidth + 1)}${key.join(', ')}`)] : [];
  return [
    paint('bold', clipStart(plain(file.path) + originOf(file), width)),
    paint('dim', headings),
    ...lines,
    ...footer,
  ];
}
