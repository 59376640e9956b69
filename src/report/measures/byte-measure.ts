// Tells the view how to rank and show the lines of a `--memory` run, which is by bytes.

import { NEGLIGIBLE_BYTES } from '../../profile/format.js';
import { bytes, counted } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import { allocatedOf, bytesPerHit, holders, holdingFunctions, keeperTable } from './memory.js';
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
const MUCH_KEPT_BYTES = 5e6;

function tablesOf(view: View): Tables {
  const [makers, keepers] = [holdingFunctions(view), keeperTable(view)].map((table) =>
    table.rows.length > 0 ? [table] : [],
  );
  if (sum((view.profile.keepers ?? []).map((each) => each.bytes)) >= MUCH_KEPT_BYTES) {
    return { foremost: keepers, leading: makers, further: [] };
  }
  // Where the keepers are not known, the functions that made what is held are the best answer.
  return sum(holders(view).map(({ heldBytes }) => heldBytes)) >= MUCH_KEPT_BYTES
    ? { foremost: makers, leading: keepers, further: [] }
    : { foremost: [], leading: [...makers, ...keepers], further: [] };
}

export function byteMeasure(view: View): Measure {
  const shareOf = ({ allocatedBytes }: Row): number =>
    allocatedBytes ? allocatedBytes / view.allocatedBytes : 0;
  return {
    unit: 'bytes',
    metrics: ['allocated', 'hits'],
    heatOf: (row) => ({ share: shareOf(row) }),
    weightOf: (file) => sum(file.rows.map(shareOf)),
    hotRows: () => view.sorted(),
    columns: () => [
      ['hits', (row) => view.hitsOf(row)],
      ['bytes', allocatedOf],
      ['per hit', bytesPerHit],
    ],
    details: (row) => [
      ['allocated', allocatedOf(row)],
      ['per hit', bytesPerHit(row)],
    ],
    markOf: () => '',
    tables: () => tablesOf(view),
    remarks: () => remarksOn(view),
    timeWarning: '(times bent by --memory)',
  };
}
