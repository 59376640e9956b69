// What a report says about a `--memory` run, in place of its times.

import { bytes, count, percent } from '../profile/numbers.js';
import type { Table } from './table.js';
import { lineText, placeOf, type FileView, type Row, type View } from './view.js';

const DEFAULT_LINES = 6;
const DEFAULT_FUNCTIONS = 4;
const WORTH_SAYING = 0.05;
const MANY_BYTES = 2e6;
const MUCH_COLLECTING = 0.2;

export const allocatedOf = ({ allocatedBytes }: Row): string => (allocatedBytes ? bytes(allocatedBytes) : '');

export const bytesPerHit = ({ allocatedBytes, hits }: Row): string =>
  allocatedBytes && hits ? bytes(Math.max(1, allocatedBytes / hits)) : '';

export function allocatingLines(view: View): Table {
  const lines = view.sorted().slice(0, view.options.top ?? DEFAULT_LINES);
  return {
    title: `Lines that allocated most, of ${bytes(view.allocatedBytes)}`,
    columns: [
      ['', 'figure'],
      ['allocated', 'figure'],
      ['per hit', 'figure'],
      ['line', 'place'],
      ['', 'code'],
    ],
    rows: lines.map((row) => ({
      cells: [percent(view.byteShare(row)), allocatedOf(row), bytesPerHit(row), placeOf(row), lineText(row)],
      heat: view.byteShare(row),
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
  const { memory, gcMs = 0, outsideBytes = 0, unplacedBytes = 0, heldBufferBytes } = view.profile.run;
  const isNotable = (amount: number): boolean =>
    amount > Math.max(MANY_BYTES, view.allocatedBytes * WORTH_SAYING);
  const remarks = memory
    ? [
        'Measuring memory bends times, so do not go by those of this run.',
        isNotable(outsideBytes) &&
          `Another ${bytes(outsideBytes)} were allocated with none of your lines running, as by Node's own code or for an await.`,
        isNotable(unplacedBytes) &&
          `Another ${bytes(unplacedBytes)} came from lines that had long allocated nothing, and could not be placed.`,
        heldBufferBytes === undefined
          ? 'What is still held is only measured when a run ends by itself.'
          : heldBufferBytes > MANY_BYTES &&
            `${bytes(heldBufferBytes)} of Buffers are also still held, and it is not known which function made them.`,
      ]
    : [
        view.sort === 'allocated' && 'This profile has no bytes to sort by. Run with --memory.',
        view.share(gcMs) > MUCH_COLLECTING &&
          `Garbage collection took ${percent(view.share(gcMs))} of the run. --memory shows which lines allocate.`,
      ];
  return remarks.filter((remark) => remark !== false);
}
