// Fitting text into a terminal's cells.

import { printable } from '../text/printable.js';

const TAB_STOP = 4;
/** Characters that are known to take one cell, including those that reports are drawn with. */
const NARROW = /^[ -~µ·±…→≥⋮╰─╯█-▏]*$/;

let measure: ((text: string) => number) | undefined;

export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  measure ??= (require('string-width') as { default: (text: string) => number }).default;
  return measure(text);
}

function graphemes(text: string): string[] {
  return NARROW.test(text)
    ? [...text]
    : Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment);
}

/** The user's text, made safe, with tabs as spaces. `column` is where it starts. */
export function plain(text: string, column = 0): string {
  return printable(text)
    .split('\t')
    .reduce((done, part) => done + ' '.repeat(TAB_STOP - ((column + widthOf(done)) % TAB_STOP)) + part);
}

function take(parts: string[], width: number): string[] {
  let used = 0;
  const end = parts.findIndex((part) => (used += widthOf(part)) > width);
  return end < 0 ? parts : parts.slice(0, end);
}

export function clipEnd(text: string, width: number): string {
  const start = text.slice(0, 8 * Math.max(1, width));
  if (widthOf(start) <= width) return start;
  return width < 1 ? '' : `${take(graphemes(start), width - 1).join('')}…`;
}

export function padEnd(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

export function clipStart(text: string, width: number): string {
  return widthOf(text) <= width
    ? text
    : `…${take(graphemes(text).reverse(), width - 1)
        .reverse()
        .join('')}`;
}

export const paragraph = (text: string, width: number): string[] => wrap(plain(text).split(' '), ' ', width);

/** Joins items into lines no wider than `width`, and never splits one. */
export function wrap(items: string[], separator: string, width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const joined = lines.length > 0 ? lines.at(-1) + separator + item : undefined;
    if (joined && widthOf(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(item);
  }
  return lines;
}
