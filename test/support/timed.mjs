// A machine that stalls defeats any margin, so a test whose only misses are of measured times is tried again.
// Such a miss does not stop the test: every other assertion still runs, in every attempt, and fails for good.
// Other test files may keep the cores busy through every attempt, so test/run.mjs gives the test a last turn alone.

import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { test } from 'node:test';

const ATTEMPTS = 3;
/** The file in which a test asks for its turn alone. In that turn there is none. */
const WAITING_LIST = process.env.TEST_WAITING_LIST;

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

/** Returns the miss of the last attempt, if every attempt missed. */
export async function attempt(body, onRetry) {
  for (let left = ATTEMPTS; ;) {
    const missed = (misses = []);
    try {
      await body();
    } finally {
      misses = undefined;
    }
    if (missed.length === 0 || --left === 0) return missed[0];
    onRetry(missed[0]);
  }
}

/** Like `test`, for one that uses `ofTime`. */
export function timedTest(name, ...rest) {
  const body = rest.pop();
  test(name, ...rest, async (t) => {
    const miss = await attempt(
      () => body(t),
      ({ message }) => t.diagnostic(`tried again: ${message.split('\n')[0]}`),
    );
    if (!miss) return;
    if (!WAITING_LIST) throw miss;
    appendFileSync(WAITING_LIST, `${JSON.stringify({ file: process.argv[1], name })}\n`);
    t.skip('missed its times, and is run again alone');
  });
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
