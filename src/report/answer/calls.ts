// What a hot line's calls and callbacks took.

import { count, counted, percent } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { CallProfile } from '../../profile/types.js';
import { isMinified, type Row, type View } from '../view/view.js';

export interface CallShare extends CallProfile {
  /** Of the line's self time. */
  share: number;
}

const HOT = 0.05;
const MUCH = 0.33;
const LEAST_MS = 5;
const WORTH_MARKING = 0.1;

/** The calls that took a share worth showing, left to right. Empty unless the line is hot. */
export function callShares(view: View, row: Row): CallShare[] {
  const { calls = [], selfMs } = row;
  if (selfMs < LEAST_MS || selfMs < view.selfMs * HOT) return [];
  // If the time is in the rest of the line, a mark would point away from it.
  if (sum(calls.map((call) => call.selfMs)) < selfMs * MUCH) return [];
  return calls
    .map((call) => ({ ...call, share: Math.min(1, call.selfMs / selfMs) }))
    .filter(({ share }) => share >= WORTH_MARKING);
}

export function callList(calls: CallShare[]): string {
  return calls.map(({ name, share }) => `${name} ${percent(share)}`).join(' · ');
}

/** For a line whose hits are those of a callback that stands on it. */
export function bothCounts(row: Row): string | undefined {
  if (isMinified(row)) return undefined;
  const { file, line, hits } = row;
  const sites = file.profile.sites.filter(([at]) => at === line);
  const callback = sites.findIndex(([, , kind]) => kind === 'function');
  const own = Math.max(0, ...sites.slice(0, Math.max(0, callback)).map(([, , , count]) => count));
  const isCallback = file.profile.functions.some(
    (fn) => fn.line === line && (fn.title !== undefined || fn.name.endsWith(' callback)')),
  );
  return isCallback && own > 0 && hits >= 10 * own
    ? `${counted(own, 'hit')} of the line, and ${count(hits)} of its callback`
    : undefined;
}
