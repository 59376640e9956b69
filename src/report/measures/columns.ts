// The figures of a line. Listings, tables and the page each choose among them.

import { bytes } from '../../profile/numbers.js';
import type { Place } from '../../profile/types.js';
import { figure, type Column } from '../view/table.js';
import { perHitMs, type FileView, type Row, type View } from '../view/view.js';

type Name = 'hits' | 'self' | 'total' | 'wait' | 'min' | 'perHit' | 'max' | 'allocated' | 'bytesPerHit';

export const placeIn = ({ file, line }: { file: FileView; line: number }): Place => ({
  path: file.path,
  line,
});

export function lineColumns(view: View): Record<Name, Column<Row>> {
  // A dot is a line that ran too briefly to be timed.
  const timed = (heading: string, msOf: (row: Row) => number, measuredMs = msOf): Column<Row> =>
    figure(heading, msOf, (ms, row) => (ms > 0 ? view.time(ms, measuredMs(row)) : row.hits > 0 ? '·' : ''));
  const ifAny = (heading: string, value: (row: Row) => number, show = bytes): Column<Row> =>
    figure(heading, value, (amount) => (amount > 0 ? show(amount) : ''));
  // Each has only the digits that were measured, so they are sorted as they are shown.
  const meanMs = (row: Row): number => Number(perHitMs(row).toPrecision(view.digitsOf(row.totalMs)));
  const meanBytes = ({ allocatedBytes, hits }: Row): number =>
    allocatedBytes && hits ? Math.max(1, allocatedBytes / hits) : 0;
  return {
    hits: { heading: 'hits', kind: 'figure', value: (row) => row.hits, cell: (row) => view.hitsOf(row) },
    self: timed('self', (row) => row.selfMs),
    total: timed('total', (row) => row.totalMs),
    wait: ifAny('wait', (row) => row.waitMs, view.time.bind(view)),
    min: timed('min', (row) => row.minMs ?? 0),
    perHit: timed(view.profile.run.clock === 'exact' ? 'mean' : 'per hit', meanMs, (row) => row.totalMs),
    max: timed('max', (row) => row.maxMs),
    allocated: ifAny('bytes', (row) => row.allocatedBytes ?? 0),
    bytesPerHit: ifAny('per hit', meanBytes),
  };
}
