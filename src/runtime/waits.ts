import type { Waits } from '../profile/types.js';
import { inGap } from './gaps.js';
import { Gap, State, Wait, type Memory } from './layout.js';

/**
 * Changes how many are waiting at a site, after adding up the time that they have waited so far.
 * It reads the ledger's clock, which is a plain load: an `await` pays for no system call.
 */
export function changeWaiters({ waits, state }: Memory, site: number, waiters: number, leaves: number): void {
  const row = waits.rowAt(site);
  const { cells } = waits;
  const waiting = cells[row + Wait.Waiting];
  const ms = state[State.Now] - cells[row + Wait.SettledTo];
  if (ms > 0) {
    cells[row + Wait.SettledTo] += ms;
    cells[row + Wait.Total] += waiting * ms;
    cells[row + Wait.Span] += waiting > 0 ? ms : 0;
    cells[row + Wait.Own] += cells[row + Wait.Leaves] * ms;
  }
  cells[row + Wait.Waiting] = waiting + waiters;
  cells[row + Wait.Leaves] += leaves;
  if (waiters <= 0) return;
  if (waiting >= cells[row + Wait.Peak]) cells[row + Wait.Peak] = waiting + 1;
  if (!inGap(state, Gap.Paused)) cells[row + Wait.Count]++;
}

/** A site's waits, with those still under way. Undefined if it has never waited. */
export function readWaits({ waits, state }: Memory, site: number): (Waits & { waitMs: number }) | undefined {
  const count = waits.get(site, Wait.Count);
  const waiting = waits.get(site, Wait.Waiting);
  if (count === 0 && waiting === 0 && waits.get(site, Wait.Total) === 0) return undefined;
  const ms = Math.max(0, state[State.Now] - waits.get(site, Wait.SettledTo));
  return {
    count,
    peak: waits.get(site, Wait.Peak),
    waitMs: waits.get(site, Wait.Total) + waiting * ms,
    spanMs: waits.get(site, Wait.Span) + (waiting > 0 ? ms : 0),
    ownMs: waits.get(site, Wait.Own) + waits.get(site, Wait.Leaves) * ms,
  };
}
