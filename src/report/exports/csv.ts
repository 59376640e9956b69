import { LONGEST_LINE } from '../text/highlight.js';
import { printable } from '../text/printable.js';
import { lineText, perHitMs, type Row, type View } from '../view/view.js';

/** Without exponents, which some spreadsheets read as text. */
const figure = (value: number | undefined): string => value?.toFixed(9).replace(/\.?0+$/, '') ?? '';

/** A leading apostrophe keeps a spreadsheet from running the cell as a formula. */
const quoted = (text: string): string =>
  `"${printable(text)
    .replace(/^\s*[=+\-@＝＋－＠]/, "'$&")
    .replaceAll('"', '""')}"`;

const COLUMNS: Record<string, (row: Row, view: View) => string> = {
  file: (row) => quoted(row.file.path),
  line: (row) => figure(row.line),
  hits: (row) => figure(row.hits),
  self_ms: (row) => figure(row.selfMs),
  total_ms: (row) => figure(row.totalMs),
  wait_ms: (row) => figure(row.waitMs),
  per_hit_ms: (row) => figure(perHitMs(row)),
  min_ms: (row) => figure(row.minMs),
  max_ms: (row) => figure(row.maxMs),
  self_sd_ms: (row) => figure(row.selfSdMs),
  source: (row) => quoted(lineText(row).slice(0, LONGEST_LINE)),
  partial: (row, view) => (view.isLowerBound(row) ? 'yes' : ''),
};

const BYTES: typeof COLUMNS = {
  allocated_bytes: (row) => figure(row.allocatedBytes),
  bytes_per_hit: (row) => figure(row.hits > 0 ? (row.allocatedBytes ?? 0) / row.hits : 0),
};

/** Samples give a line's self time, and nothing else that is whole. */
const UNSAMPLED = ['hits', 'total_ms', 'wait_ms', 'per_hit_ms', 'max_ms'];

/** A row for each line that has a site. The byte-order mark is how Excel knows that it is UTF-8. */
export function csv(view: View): string {
  const hasBytes = view.measure.unit === 'bytes';
  const columns = { ...COLUMNS, ...(hasBytes && BYTES) };
  const names = Object.keys(columns);
  // The times of a `--memory` run are bent, and a table has nowhere to say so. Their columns stay, and are empty.
  const empty = hasBytes ? names.filter((name) => name.endsWith('_ms')) : view.isCounted ? [] : UNSAMPLED;
  const rows = view.rows.map((row) =>
    names.map((name) => (empty.includes(name) ? '' : columns[name](row, view))),
  );
  return `\uFEFF${[names, ...rows].map((record) => `${record.join()}\r\n`).join('')}`;
}
