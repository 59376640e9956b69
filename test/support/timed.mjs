// A machine that stalls defeats any margin, so a test whose only misses are of measured times is tried again.
// Such a miss does not stop the test: every other assertion still runs, in every attempt, and fails for good.

import assert from 'node:assert/strict';
import { test } from 'node:test';

const ATTEMPTS = 3;

/** The misses of the attempt under way. */
let misses;

/** Runs assertions that depend on a measured time, and on nothing else that could go wrong by chance. */
export function ofTime(check) {
  try {
    check();
  } catch (error) {
    if (!misses || !(error instanceof assert.AssertionError)) throw error;
    misses.push(error);
  }
}

export async function attempt(body, onRetry) {
  for (let left = ATTEMPTS; ;) {
    const missed = (misses = []);
    try {
      await body();
    } finally {
      misses = undefined;
    }
    if (missed.length === 0) return;
    if (--left === 0) throw missed[0];
    onRetry(missed[0]);
  }
}

/** Like `test`, for one that uses `ofTime`. */
export function timedTest(name, ...rest) {
  const body = rest.pop();
  test(name, ...rest, (t) =>
    attempt(
      () => body(t),
      ({ message }) => t.diagnostic(`tried again: ${message.split('\n')[0]}`),
    ),
  );
}

/** A busy machine stretches times far more than it shrinks them. */
export function assertAbout(ms, expected, what = 'time') {
  assert.equal(typeof ms, 'number', `${what} is missing`);
  ofTime(() =>
    assert.ok(ms > expected * 0.6 && ms < expected * 1.8 + 60, `${what} is ${ms}ms, not about ${expected}ms`),
  );
}

export function assertSlight(ms, what = 'time') {
  assert.equal(typeof ms, 'number', `${what} is missing`);
  ofTime(() => assert.ok(ms < 60, `${what} is ${ms}ms, not next to nothing`));
}
