// What a report says about a `--memory` run, in place of its times.

import { bytes, count, percent } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { Keeper, Place } from '../../profile/types.js';
import { column, figure, places, type Table } from '../view/table.js';
import { lineText, placeOf, type Row, type View } from '../view/view.js';
import { lineColumns } from './columns.js';

const DEFAULT_LINES = 6;
const WORTH_SAYING = 0.05;
/** Node's own start-up allocates less than this. */
const START_UP_BYTES = 300_000;

/** A line, or else words for where the bytes came from. */
export interface Allocator {
  amount: number;
  row?: Row;
  words?: string[];
}

/** As in the ranking of time, bytes on no line have their place, and a command's own tools come last. */
export function allocatingLines(view: View): Table<Allocator> {
  const { outsideBytes = 0, unplacedBytes = 0, elsewhereMs } = view.profile.run;
  const shareOf = ({ amount }: Allocator): number => amount / view.allocatedBytes;
  const outside = { amount: outsideBytes, words: ['none of your lines', 'Node, or a package to --include'] };
  const unplaced = { amount: unplacedBytes, words: ['not placed', 'rare steps of hot lines'] };
  const others = [outside, unplaced].filter(
    (each) =>
      view.options.lines === undefined && each.amount > START_UP_BYTES && shareOf(each) > WORTH_SAYING,
  );
  const lines = view.sorted().map((row) => ({ amount: row.allocatedBytes ?? 0, row }));
  const rank = (each: Allocator): number => (each === outside && elsewhereMs ? 0 : each.amount);
  const { bytesPerHit } = lineColumns(view);
  return {
    title: `Lines that allocated most, of ${bytes(view.allocatedBytes)}`,
    columns: [
      figure('', shareOf, percent),
      figure('allocated', ({ amount }) => amount, bytes),
      column('per hit', 'figure', ({ row }) => (row ? bytesPerHit.cell(row) : '')),
      column('line', 'place', ({ row, words }) => (row ? placeOf(row) : words![0])),
      column('', 'code', ({ row, words }) => (row ? lineText(row) : words![1])),
    ],
    items: [...lines.slice(0, view.options.top ?? DEFAULT_LINES), ...others].sort(
      (a, b) => rank(b) - rank(a),
    ),
    heatOf: shareOf,
  };
}

const KINDS: Record<Keeper['kind'], [what: string, one: string, many: string]> = {
  Map: ['a Map', 'entry', 'entries'],
  Set: ['a Set', 'entry', 'entries'],
  array: ['an array', 'item', 'items'],
  emitter: ['an emitter', 'listener', 'listeners'],
  closures: ['a variable', 'closure', 'closures'],
  string: ['a string', '', ''],
  object: ['an object', '', ''],
};

/** As in `cache, a Map of 3,000 entries`. */
export function keeperWords({ name, kind, count: size }: Keeper): string {
  const [what, one, many] = KINDS[kind];
  return `${name}, ${what}${size === undefined || !one ? '' : ` of ${count(size)} ${size === 1 ? one : many}`}`;
}

/** A file in the keeper's own folder is only given by its name. */
function addedTo({ path, addedAt }: Keeper): string {
  if (!addedAt) return '';
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  const name = addedAt.path.startsWith(folder) ? addedAt.path.slice(folder.length) : addedAt.path;
  return `added to at ${addedAt.path === path ? '' : name}:${addedAt.line}`;
}

export function keeperTable(view: View): Table<Keeper> {
  const { keepers = [], run } = view.profile;
  const whole = Math.max(bytesIn(heldTable(view).items) + (run.otherHeldBytes ?? 0), bytesIn(keepers));
  return {
    title: `Still held, ${bytes(whole)}`,
    columns: [
      figure('held', (each) => each.bytes, bytes),
      column('kept by', 'label', keeperWords),
      places((each) => each),
      column('', 'code', addedTo),
    ],
    items: keepers.slice(0, view.options.top ?? DEFAULT_LINES),
    heatOf: (each) => each.bytes / whole,
  };
}

export const bytesIn = (items: { bytes: number }[]): number => sum(items.map((each) => each.bytes));

/** Functions and top levels whose objects are still held, the most first. */
export function heldTable(view: View): Table<Place & { name: string; calls: number; bytes: number }> {
  const items = view.files.flatMap((file) =>
    [...file.profile.functions, { name: '(top level)', line: 1, calls: 1, ...file.profile }].flatMap(
      ({ name, line, calls, retainedBytes }) =>
        retainedBytes && view.isWanted(file, line)
          ? { path: file.path, line, name, calls, bytes: retainedBytes }
          : [],
    ),
  );
  return {
    title: 'Still held at the end, by the function that made it',
    columns: [
      figure('held', (each) => each.bytes, bytes),
      figure('calls', (each) => each.calls, count),
      column('function', 'label', (each) => each.name),
      places((each) => each),
    ],
    items: items.sort((a, b) => b.bytes - a.bytes),
  };
}
