// The one account of a run's time. Shares, budgets, `diff` and `growth` all ask it, and none has a sum of its own.
//
//   wall time = the run's time + ours + left out
//   the whole = lines + packages + Node + the rest of the work + idle
//
// The whole is the run's time too, unless threads worked side by side. Then it is more. Waits for a core are a part of
// the run's time and not of the whole.

import { rounded, sum } from './statistics.js';
import type { Profile } from './types.js';

export interface Account {
  /** How long the run took, as far as it was recorded, without our own time. */
  runMs: number;
  /** Before `--from`, and in pauses. */
  leftOutMs: number;
  /** What shares are of. */
  wholeMs: number;
  /** The self time of all lines, with the packages that they called. */
  selfMs: number;
  /** Work with no line under it: packages that the event loop called, Node's own code, and a command's tools. */
  outsideMs: number;
  /** No thread worked. */
  idleMs: number;
}

export function accountOf({ run, files, threads }: Profile): Account {
  const { pausedMs = 0, skippedMs = 0, elsewhereMs = 0, noCoreMs = 0 } = run;
  const selfMs = sum(files.map(({ lines }) => sum(lines.map((line) => line.selfMs))));
  const outsideMs =
    sum((threads.length > 0 ? threads : [run]).map((each) => each.outsideMs)) -
    pausedMs -
    noCoreMs +
    elsewhereMs;
  // Earlier releases did not lay threads over one another, so for their profiles these two are estimated.
  const leftOutMs = run.leftOutMs ?? (threads.length > 1 ? skippedMs : pausedMs);
  const runMs = rounded(Math.max(0, run.wallMs - run.profilerMs - leftOutMs));
  const idleMs = run.allIdleMs ?? Math.max(0, runMs - selfMs - outsideMs);
  return { runMs, leftOutMs, wholeMs: selfMs + outsideMs + idleMs, selfMs, outsideMs, idleMs };
}
