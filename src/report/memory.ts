// What a report says about a `--memory` run, in place of its times.

import { bytes, count, counted, percent } from '../profile/numbers.js';
import type { Table } from './table.js';
import { lineText, placeOf, type FileView, type Row, type View } from './view.js';

const DEFAULT_LINES = 6;
const DEFAULT_FUNCTIONS = 4;
const WORTH_SAYING = 0.05;
/** Node's own start-up allocates and holds less than these. */
const LEAST_BYTES = 300_000;
const LEAST_HELD_BYTES = 2e6;
const MUCH_COLLECTING = 0.2;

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
    (each) => view.options.lines === undefined && each.bytes > LEAST_BYTES && each.share > WORTH_SAYING,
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

export interface Holder {
  file: FileView;
  line: number;
  name: string;
  calls: number;
  retainedBytes?: number;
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
    .filter(({ retainedBytes }) => retainedBytes)
    .sort((a, b) => b.retainedBytes! - a.retainedBytes!);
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
      .map(({ retainedBytes, calls, name, file, line }) => ({
        cells: [bytes(retainedBytes!), count(calls), name, `${file.path}:${line}`],
      })),
  };
}

export function memoryRemarks(view: View): string[] {
  const { memory, gcMs = 0, otherHeldBytes = 0, threadsWithoutHeld = 0 } = view.profile.run;
  const remarks = memory
    ? [
        'Measuring memory bends times, so do not go by those of this run.',
        threadsWithoutHeld > 0 &&
          `What is still held was not measured in ${counted(threadsWithoutHeld, 'thread')} that did not end by ${threadsWithoutHeld === 1 ? 'itself' : 'themselves'}.`,
        otherHeldBytes > LEAST_HELD_BYTES &&
          `Another ${bytes(otherHeldBytes)} are still held, that Node or a package made.`,
      ]
    : [
        view.options.sort === 'allocated' && 'This profile has no bytes to sort by. Run with --memory.',
        view.share(gcMs) > MUCH_COLLECTING &&
          `Garbage collection took ${percent(view.share(gcMs))} of the run. --memory shows which lines allocate.`,
      ];
  return remarks.filter((remark) => remark !== false);
}
