import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from './project.mjs';
import { runTests } from './runner.mjs';

/** Whether a test passes, and how often it ran. `body` may use `turn`, which counts from 1. */
function outcome(body) {
  const folder = project({
    'a.test.mjs': `import assert from 'node:assert'; import fs from 'node:fs';
      import { assertAbout, timedTest } from '${new URL('timed.mjs', import.meta.url)}';
      const turns = new URL('turns', import.meta.url);
      fs.appendFileSync(turns, '.');
      const turn = fs.statSync(turns).size;
      timedTest('a name with (signs) and a $', () => { ${body} });`,
  });
  return [
    runTests([folder.path('a.test.mjs')], [], { env: {}, stdio: 'ignore' }),
    folder.read('turns').length,
  ];
}

test('a test that misses a time is run again alone, but not for ever', () => {
  assert.deepEqual(outcome('assertAbout(turn === 1 ? 200 : 100, 100);'), [true, 2]);
  assert.deepEqual(outcome('assertAbout(200, 100);'), [false, 3]);
});

test('no other failure is tried again, not even one that follows a missed time', () => {
  assert.deepEqual(outcome('assertAbout(200, 100); assert.ok(turn > 1);'), [false, 1]);
});
