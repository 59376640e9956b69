// Putting the user's text into GitHub's Markdown so that it stays text.

import { printable } from '../text/printable.js';
import type { ColumnKind, Table } from '../view/table.js';

/** GitHub refuses an issue or a comment of 65,536 characters. This leaves room for a few words of one's own. */
export const MARKDOWN_LIMIT = 60_000;

const LONGEST_CELL = 120;

const entities = (text: string, pattern: RegExp): string =>
  text.replace(pattern, (character) => `&#${character.charCodeAt(0)};`);

function longestBackticks(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
}

function clipped(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}

/** A sentence. The word joiner keeps GitHub from making mentions, references and links of it. */
export function prose(text: string): string {
  return printable(clipped(text, 600))
    .replace(/[@#]|:(?=\/)|(?<=www)\./gi, '$&\u2060')
    .replace(/[\\`*_[\]>&|~$!]|^[-+#=]|(?<=^\d+)[.)](?= )/g, '\\$&')
    .replaceAll('<', '&lt;');
}

export function code(text: string, length = LONGEST_CELL): string {
  const shown = printable(clipped(text, length)).trim();
  if (shown === '') return '';
  // In a table a pipe needs a backslash, and after one of the text's own, readers differ on what that means.
  if (shown.includes('\\|')) return `<code>${entities(shown, /[!-/:-@[-`{-~]/g)}</code>`;
  const ticks = '`'.repeat(longestBackticks(shown) + 1);
  return ticks.length > 1 ? `${ticks} ${shown} ${ticks}` : ticks + shown + ticks;
}

const codeCell = (text: string): string => code(text).replaceAll('|', '\\|');

export function fenced(lines: string[]): string {
  const body = lines.join('\n');
  const fence = '`'.repeat(Math.max(3, longestBackticks(body) + 1));
  return `${fence}text\n${body}\n${fence}`;
}

const CELLS: Record<ColumnKind, (text: string) => string> = {
  figure: (text) => text.replace('<', '&lt;'),
  words: prose,
  label: codeCell,
  place: (text) => codeCell(text.length > LONGEST_CELL ? `…${text.slice(1 - LONGEST_CELL)}` : text),
  code: codeCell,
};

/** `render` with as many of the items as fit into `room`. */
export function fitted<T>(items: T[], room: number, render: (items: T[]) => string): string {
  for (let length = items.length; length > 0; length = Math.floor(length * 0.7)) {
    const text = render(items.slice(0, length));
    if (text.length <= room) return text;
  }
  return '';
}

export function fittedTable({ title, columns, items }: Table, room: number): string {
  return fitted(items, room, (shown) => {
    const rows = [
      columns.map(({ heading }) => heading),
      columns.map(({ kind }) => (kind === 'figure' ? '--:' : ':--')),
      ...shown.map((item) => columns.map((column) => CELLS[column.kind](column.cell(item)))),
    ];
    const cut = shown.length < items.length ? ` (the first ${shown.length})` : '';
    return `#### ${title}${cut}\n\n${rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`;
  });
}
