// A table, for the terminal, Markdown and the page to lay out.

import type { Place } from '../../profile/types.js';

/** The last three hold the user's text. */
export type ColumnKind = 'figure' | 'words' | 'label' | 'place' | 'code';

export interface Column<T> {
  heading: string;
  kind: ColumnKind;
  cell(item: T): string;
  /** What the page sorts by, if that is not the text, and where it links to. */
  value?(item: T): number;
  place?(item: T): Place | undefined;
}

export interface Table<T = unknown> {
  title: string;
  columns: Column<T>[];
  items: T[];
  heatOf?(item: T): number;
}

export function column<T>(heading: string, kind: ColumnKind, cell: (item: T) => string): Column<T> {
  return { heading, kind, cell };
}

export function figure<T>(
  heading: string,
  value: (item: T) => number,
  show: (value: number, item: T) => string,
): Column<T> {
  return { heading, kind: 'figure', value, cell: (item) => show(value(item), item) };
}

export function places<T>(place: (item: T) => Place | undefined, heading = 'line'): Column<T> {
  const cell = (item: T): string => (place(item) ? `${place(item)!.path}:${place(item)!.line}` : '');
  return { heading, kind: 'place', place, cell };
}
