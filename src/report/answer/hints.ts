// Decides whether a report needs hints. Babel is only loaded if it does.

import type * as Advise from '../hints/advise.js';
import type { Hint } from '../hints/hint.js';
import type { Row, View } from '../view/view.js';
import { WORTH_RANKING } from './ranking.js';

/** To get a hint, code must take this long, and be worth ranking. */
const LEAST_MS = 10;
const OF_RUN_WAITING = 0.25;

export function hintsFor(view: View): Hint[] {
  const leastMs = Math.max(LEAST_MS, view.wholeMs * WORTH_RANKING);
  const { files, run, timeline } = view.profile;
  const heapBytes = Math.max(...(timeline?.stretches.map((each) => each.heapBytes) ?? [Infinity]));
  const leastWaitMs = Math.max(5 * LEAST_MS, view.wholeMs * OF_RUN_WAITING);
  // A cause may be spread over a few lines.
  const isHot = (row: Row): boolean =>
    view.ownMs(row) >= leastMs / 2 ||
    (row.calls !== undefined && view.ownMs(row) >= leastMs / 10 && row.totalMs >= leastMs) ||
    (row.waits?.spanMs ?? 0) >= leastWaitMs;
  return view.files.flatMap((file) => {
    const hot = file.rows
      .filter((row) => isHot(row) && view.isWanted(file, row.line))
      .map(({ line }) => line);
    if (hot.length === 0) return [];
    // A package's time is not the fault of the call that it is under.
    const lines = file.rows.map((row) =>
      view.ownMs(row) < row.selfMs / 2 ? { ...row, selfMs: view.ownMs(row), calls: undefined } : row,
    );
    return (require('../hints/advise.js') as typeof Advise).advise(
      { ...file.profile, lines },
      hot,
      leastMs,
      leastWaitMs,
      { files, heapBytes, areTimesFine: run.clock === 'tick' },
    );
  });
}
