// Tells the view how to rank and show the lines of a `--memory` run, which is by bytes.

import { NEGLIGIBLE_BYTES } from '../../profile/format.js';
import { bytes, counted } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import { printable } from '../text/printable.js';
import { lineColumns } from './columns.js';
import { bytesIn, heldTable, keeperTable } from './memory.js';
import type { Measure, Row, Tables, View } from '../view/view.js';

function remarksOn({ profile }: View): string[] {
  const { otherHeldBytes = 0, threadsWithoutHeld = 0 } = profile.run;
  return [
    'Measuring memory bends times, so do not go by those of this run.',
    threadsWithoutHeld > 0 &&
      `What is still held was not measured in ${counted(threadsWithoutHeld, 'thread')} that could not answer at the end.`,
    otherHeldBytes > NEGLIGIBLE_BYTES &&
      `Another ${bytes(otherHeldBytes)} are still held, that Node or a package made.`,
  ].filter((remark) => remark !== false);
}

/** If this much is kept, that is the answer, however much garbage was made. */
export const MUCH_KEPT_BYTES = 5e6;
const DEFAULT_FUNCTIONS = 4;

function tablesOf(view: View): Tables {
  const { top, all } = view.options;
  const [held, keepers] = [heldTable(view), keeperTable(view)];
  const makers = { ...held, items: held.items.slice(0, top ?? (all ? Infinity : DEFAULT_FUNCTIONS)) };
  if (bytesIn(view.profile.keepers ?? []) >= MUCH_KEPT_BYTES) {
    return { foremost: [keepers], leading: [makers], further: [] };
  }
  // Where the keepers are not known, the functions that made what is held are the best answer.
  return bytesIn(held.items) >= MUCH_KEPT_BYTES
    ? { foremost: [makers], leading: [keepers], further: [] }
    : { foremost: [], leading: [makers, keepers], further: [] };
}

export function byteMeasure(view: View): Measure {
  const { hits, allocated, bytesPerHit } = lineColumns(view);
  const shareOf = ({ allocatedBytes }: Row): number =>
    allocatedBytes ? allocatedBytes / view.allocatedBytes : 0;
  return {
    unit: 'bytes',
    metrics: ['allocated', 'hits'],
    heatOf: (row) => ({ share: shareOf(row) }),
    weightOf: (file) => sum(file.rows.map(shareOf)),
    hotRows: () => view.sorted(),
    columns: () => [hits, allocated, bytesPerHit],
    details: (row) => [
      ...(view.profile.keepers ?? [])
        .filter((each) => [each, each.addedAt].some((place) => place && view.rowAt(place) === row))
        .map(({ name, bytes: kept }): [string, string] => [`${printable(name)} keeps`, bytes(kept)]),
      ...[allocated, bytesPerHit].map((each): [string, string] => [each.heading, each.cell(row)]),
    ],
    markOf: () => '',
    tables: () => tablesOf(view),
    remarks: () => remarksOn(view),
    timeWarning: '(times bent by --memory)',
  };
}
