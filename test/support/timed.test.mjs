import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertAbout, attempt } from './timed.mjs';

/** `body` gets the number of the attempt, from 1. */
async function outcome(body) {
  let attempts = 0;
  const failure = await attempt(
    () => body(++attempts),
    () => {},
  ).catch(({ message }) => message);
  return [attempts, failure];
}

test('a missed time is tried again, but not for ever', async () => {
  assert.deepEqual(await outcome((n) => assertAbout(n === 1 ? 900 : 100, 100)), [2, undefined]);
  assert.deepEqual(await outcome(() => assertAbout(900, 100)), [3, 'time is 900ms, not about 100ms']);
});

test('no other failure is tried again, not even one that follows a missed time', async () => {
  const racy = (n) => {
    assertAbout(n === 1 ? 900 : 100, 100);
    assert.ok(n > 1, 'wrong hits');
  };
  assert.deepEqual(await outcome(racy), [1, 'wrong hits']);
});
