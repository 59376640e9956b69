const LONGEST_MS = 1;
/** The system adds about 0.1 ms. Spinning instead would use up the ticker's turn on a core, and leave longer gaps. */
const SHORTEST_MS = 0.02;
/** A very deep stack is slow to read, so it is read less often. */
const MS_PER_FRAME = 0.0005;

/**
 * How long to wait for the next tick. Each tick is weighted by the time since the last, so the interval is free
 * to vary: dense while little has been timed, so that a 5 ms script gets a profile, and then sparse. Jitter
 * keeps ticks from falling in step with a periodic script.
 */
export function tickInterval(tickedMs: number, elapsedMs: number, frames: number): number {
  const interval = Math.min(LONGEST_MS, Math.max(SHORTEST_MS, tickedMs / 300, elapsedMs / 6000));
  return Math.max(interval, frames * MS_PER_FRAME) * (0.5 + Math.random());
}
