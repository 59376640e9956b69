// What a report says about a `--memory` run, in place of its times.

import { bytes, count, percent } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { Keeper } from '../../profile/types.js';
import type { Table } from '../view/table.js';
import { lineText, placeOf, type FileView, type Row, type View } from '../view/view.js';

const DEFAULT_LINES = 6;
const DEFAULT_FUNCTIONS = 4;
const WORTH_SAYING = 0.05;
/** Node's own start-up allocates less than this. */
const START_UP_BYTES = 300_000;

export const allocatedOf = ({ allocatedBytes }: Row): string => (allocatedBytes ? bytes(allocatedBytes) : '');

export const bytesPerHit = ({ allocatedBytes, hits }: Row): string =>
  allocatedBytes && hits ? bytes(Math.max(1, allocatedBytes / hits)) : '';

/** A line, or else words for where the bytes came from. */
export type Allocator = { bytes: number; share: number } & (
  { row: Row } | { row?: undefined; words: string[] }
);

/** As in the ranking of time, bytes on no line have their place, and a command's own tools come last. */
export function allocators(view: View): Allocator[] {
  const { outsideBytes = 0, unplacedBytes = 0, elsewhereMs } = view.profile.run;
  const sized = (amount: number): { bytes: number; share: number } => ({
    bytes: amount,
    share: amount / view.allocatedBytes,
  });
  const outside = {
    ...sized(outsideBytes),
    words: ['none of your lines', 'Node, or a package to --include'],
  };
  const unplaced = { ...sized(unplacedBytes), words: ['not placed', 'rare steps of hot lines'] };
  const others = [outside, unplaced].filter(
    (each) => view.options.lines === undefined && each.bytes > START_UP_BYTES && each.share > WORTH_SAYING,
  );
  const lines = view.sorted().map((row) => ({ ...sized(row.allocatedBytes ?? 0), row }));
  const rank = (each: Allocator): number => (each === outside && elsewhereMs ? 0 : each.bytes);
  return [...lines.slice(0, view.options.top ?? DEFAULT_LINES), ...others].sort((a, b) => rank(b) - rank(a));
}

export function allocatingLines(view: View): Table {
  return {
    title: `Lines that allocated most, of ${bytes(view.allocatedBytes)}`,
    columns: [
      ['', 'figure'],
      ['allocated', 'figure'],
      ['per hit', 'figure'],
      ['line', 'place'],
      ['', 'code'],
    ],
    rows: allocators(view).map((each) => ({
      cells: [
        percent(each.share),
        bytes(each.bytes),
        ...(each.row ? [bytesPerHit(each.row), placeOf(each.row), lineText(each.row)] : ['', ...each.words]),
      ],
      heat: each.share,
    })),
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

export function keeperTable(view: View): Table {
  const { keepers = [], run } = view.profile;
  const byMaker = sum(holders(view).map(({ heldBytes }) => heldBytes)) + (run.otherHeldBytes ?? 0);
  const whole = Math.max(byMaker, sum(keepers.map((each) => each.bytes)));
  return {
    title: `Still held, ${bytes(whole)}`,
    columns: [
      ['held', 'figure'],
      ['kept by', 'label'],
      ['line', 'place'],
      ['', 'code'],
    ],
    rows: keepers.slice(0, view.options.top ?? DEFAULT_LINES).map((each) => ({
      cells: [bytes(each.bytes), keeperWords(each), `${each.path}:${each.line}`, addedTo(each)],
      heat: each.bytes / whole,
    })),
  };
}

export interface Holder {
  file: FileView;
  line: number;
  name: string;
  calls: number;
  heldBytes: number;
}

/** Functions and top levels whose objects are still held, the most first. */
export function holders(view: View): Holder[] {
  const topLevels = view.files
    .filter((file) => view.isWanted(file, 1))
    .map((file) => ({
      file,
      line: 1,
      name: '(top level)',
      calls: 1,
      retainedBytes: file.profile.retainedBytes,
    }));
  return [...view.functions(), ...topLevels]
    .flatMap(({ retainedBytes, ...each }) => (retainedBytes ? { ...each, heldBytes: retainedBytes } : []))
    .sort((a, b) => b.heldBytes - a.heldBytes);
}

export function holdingFunctions(view: View): Table {
  const { top, all } = view.options;
  return {
    title: 'Still held at the end, by the function that made it',
    columns: [
      ['held', 'figure'],
      ['calls', 'figure'],
      ['function', 'label'],
      ['line', 'place'],
    ],
    rows: holders(view)
      .slice(0, top ?? (all ? Infinity : DEFAULT_FUNCTIONS))
      .map(({ heldBytes, calls, name, file, line }) => ({
        cells: [bytes(heldBytes), count(calls), name, `${file.path}:${line}`],
      })),
  };
}
