// For the few tests that run on the real clock. Most tests of time replay a run instead, with replay.mjs.
//
// A miss of a measured time does not stop such a test: every other assertion still runs, and fails for good. Other test
// files keep the cores busy, so a test whose only misses are of time is run again alone, by runner.mjs.

import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { test } from 'node:test';

/** The file in which a test asks to be run again. In its last turn there is none. */
const WAITING_LIST = process.env.TEST_WAITING_LIST;

/** The misses of the test under way. */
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

/** Like `test`, for one that uses `ofTime`. */
export function timedTest(name, ...rest) {
  const body = rest.pop();
  test(name, ...rest, async (t) => {
    const missed = (misses = []);
    try {
      await body(t);
    } finally {
      misses = undefined;
    }
    if (missed.length === 0) return;
    if (!WAITING_LIST) throw missed[0];
    appendFileSync(WAITING_LIST, `${JSON.stringify({ file: process.argv[1], name })}\n`);
    t.skip(`is run again alone: ${missed[0].message.split('\n')[0]}`);
  });
}

/** The margin is too narrow for a time that is counted twice, or by half. */
export function assertAbout(ms, expected, what = 'time') {
  assert.equal(typeof ms, 'number', `${what} is missing`);
  ofTime(() =>
    assert.ok(ms > expected * 0.7 && ms < expected * 1.35, `${what} is ${ms}ms, not about ${expected}ms`),
  );
}
