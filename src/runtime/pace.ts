import { availableParallelism } from 'node:os';

const LONGEST_MS = 1;
const SHORTEST_MS = 0.01;
/** The system does not wake a thread sooner than this. */
const SHORTEST_SLEEP_MS = 0.06;
const HAS_SPARE_CORE = availableParallelism() > 1;

/**
 * How long to wait for the next tick. Each tick is weighted by the time since the last, so the interval is free
 * to vary: dense while little has been timed, so that a 5 ms script gets a profile, and then sparse. Jitter
 * keeps ticks from falling in step with a periodic script.
 */
export function tickInterval(tickedMs: number, elapsedMs: number): number {
  const interval = Math.min(LONGEST_MS, Math.max(SHORTEST_MS, tickedMs / 300, elapsedMs / 6000));
  return interval * (0.5 + Math.random());
}

/** Whether to spin through an interval that is too short to sleep. */
export function shouldSpin(intervalMs: number): boolean {
  return HAS_SPARE_CORE && intervalMs < SHORTEST_SLEEP_MS;
}
