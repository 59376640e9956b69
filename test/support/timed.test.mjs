import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from './project.mjs';
import { runTests } from './runner.mjs';
import { assertAbout, attempt } from './timed.mjs';

/** `body` gets the number of the attempt, from 1. */
async function outcome(body) {
  let attempts = 0;
  const failure = await attempt(
    () => body(++attempts),
    () => {},
  ).catch((error) => error);
  return [attempts, failure?.message];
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

test('a test that misses beside others gets a turn alone, and that turn decides', () => {
  const folder = project({
    'a.test.mjs': `import { assertAbout, timedTest } from '${new URL('timed.mjs', import.meta.url)}';
      timedTest('a name with (signs) and a $', () => assertAbout(process.env.TEST_WAITING_LIST ? 900 : +process.env.ALONE_MS, 100));`,
  });
  const passesWith = (ALONE_MS) =>
    runTests([folder.path('a.test.mjs')], [], { env: { ALONE_MS }, stdio: 'ignore' });
  assert.deepEqual(['100', '900'].map(passesWith), [true, false]);
});
