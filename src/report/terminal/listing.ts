import { highlight, type Token } from '../highlight.js';
import type { Entry, Listing } from '../listing.js';
import { bar, counted, duration } from '../numbers.js';
import { lineColumns } from '../tables.js';
import type { Row, View } from '../view.js';
import { clipEnd, clipStart, plain, widthOf } from './cells.js';
import { heatStyle, type Paint, type Style } from './paint.js';

/** Columns are dropped in this order until this much is left for the source. */
const EXPENDABLE = ['per hit', 'total', 'min', 'max', 'mean'];
const LEAST_SOURCE = 16;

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

function tokensFor({ file, entries }: Listing): Map<number, Token[]> {
  const tokens = new Map<number, Token[]>();
  const isLine = (entry: Entry | undefined): entry is number => typeof entry === 'number';
  let from = 0;
  entries.forEach((entry, index) => {
    if (!isLine(entry)) return;
    if (!isLine(entries[index - 1])) from = entry;
    if (!isLine(entries[index + 1])) {
      highlight(file.lines, from, entry).forEach((line, offset) => tokens.set(from + offset, line));
    }
  });
  return tokens;
}

/** Self time is a solid bar, and waiting a shaded one. */
function heatBar(view: View, row: Row, width: number): [Style, string] {
  const waiting = view.waitShare(row);
  if (waiting * view.scriptMs > row.selfMs) return ['waiting', '░'.repeat(Math.round(waiting * width))];
  return [
    heatStyle(view.share(row.selfMs)),
    bar(row.selfMs / (view.isWaitBound ? view.scriptMs : view.peakSelfMs || 1), width),
  ];
}

/** One file's source, with each line's figures beside it. */
export function textListing(view: View, listing: Listing, width: number, paint: Paint): string[] {
  const { file, entries } = listing;
  const rows = entries.flatMap((entry) => (typeof entry === 'number' ? (file.rowAt(entry) ?? []) : []));
  const widest = (cell: (row: Row) => string, least: number): number =>
    rows.reduce((most, row) => Math.max(most, cell(row).length), least);
  let columns = lineColumns(view).map(([heading, cell]) => ({
    heading,
    cell,
    width: widest(cell, heading.length),
  }));
  const lineWidth = Math.max('line'.length, String(file.lines.length).length);
  const markWidth = widest((row) => view.mark(row), 0);
  const barWidth = width >= 100 ? 8 : 5;
  const gap = width >= 100 ? '  ' : ' ';
  const room = (): number =>
    columns.reduce(
      (left, column) => left - column.width - gap.length,
      width - lineWidth - markWidth - barWidth - 2,
    );
  for (const heading of EXPENDABLE) {
    if (room() < LEAST_SOURCE) columns = columns.filter((column) => column.heading !== heading);
  }

  const tokens = tokensFor(listing);
  const headings =
    'line'.padStart(lineWidth) +
    columns.map((column) => gap + column.heading.padStart(column.width)).join('');
  const lines = entries.map((entry) => {
    if (typeof entry !== 'number') {
      return paint(
        'dim',
        `${'⋮'.padStart(lineWidth)} ${counted(entry.folded, view.options.lines ? 'other line' : 'cold line')}`,
      );
    }
    const row = file.rowAt(entry);
    const [style, heat] = row ? heatBar(view, row, barWidth) : ['plain' as const, ''];
    const isCold = !row || row.totalMs + row.waitMs === 0;
    const figures = columns
      .map((column) => gap + (row ? column.cell(row) : '').padStart(column.width))
      .join('');
    const mark = row ? view.mark(row) : '';
    const gutter =
      paint('dim', String(entry).padStart(lineWidth)) +
      paint(isCold ? 'dim' : style, figures) +
      paint(mark === '!!' ? 'hot' : 'warm', mark.padEnd(markWidth));
    return `${gutter} ${paint(style, heat.padEnd(barWidth))} ${sourceText(tokens.get(entry) ?? [], room(), paint, row?.hits === 0)}`.trimEnd();
  });

  const key = [
    ...(rows.some((row) => view.mark(row) === '!') ? [`! over ${duration(view.warnAtMs, 2)} per hit`] : []),
    ...(rows.some((row) => view.mark(row) === '!!')
      ? [`!! over ${duration(view.errorAtMs, 2)} per hit`]
      : []),
  ];
  const footer = key.length > 0 ? [paint('dim', `${' '.repeat(lineWidth + 1)}${key.join(', ')}`)] : [];
  return [paint('bold', clipStart(plain(file.path), width)), paint('dim', headings), ...lines, ...footer];
}
