// A table as cells, for text and Markdown to lay out.

/** The last three hold the user's text. */
export type ColumnKind = 'figure' | 'words' | 'label' | 'place' | 'code';

export interface Table {
  title: string;
  columns: [heading: string, kind: ColumnKind][];
  rows: { cells: string[]; heat?: number }[];
}
