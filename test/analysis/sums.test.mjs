import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/project.mjs';
import { record } from '../support/replay.mjs';

const DAMAGE = {
  'a negative time': [({ sites }) => (sites.find(({ selfMs }) => selfMs).selfMs = -50), /came to/],
  'a total that exceeds the run': [
    ({ sites }) => (sites.find(({ lineMs }) => lineMs).lineMs = 900),
    /total of a.js:1 came to 900ms, and not 100ms/,
  ],
  'a tree that lost time': [({ calls }) => (calls[0][2] = 10), /call tree came to 10.0ms, and not 100ms/],
  'breakdown that hold more than the wall time': [
    ({ breakdown }) => (breakdown.emptyMs = 70),
    /all the time of a.js came to 170ms/,
  ],
};

for (const [what, [damage, words]] of Object.entries(DAMAGE)) {
  test(`${what} is said beside the answer, and fails a budget or a test`, async () => {
    const main = await record('spend(100);');
    damage(main.threads[0]);
    const run = { format: 'linetick-recording', command: ['a.js'], mode: 'tick', ending: main.ending };
    const here = project({
      'run.json': JSON.stringify({ ...run, startedAt: 0, wallMs: 100, main, others: [] }),
    });
    const report = (LINETICK_STRICT) =>
      here.linetick(['report', 'run.json', '--budget', '1h'], { env: { LINETICK_STRICT, COLUMNS: '300' } });
    const [lenient, strict] = ['', '1'].map(report);
    assert.match(lenient.stdout.replaceAll('\n', ' '), words);
    assert.match(lenient.stderr, /--budget cannot be checked, because linetick's own sums do not agree/);
    assert.deepEqual([lenient.status, strict.status, strict.stdout], [2, 2, '']);
    assert.match(strict.stderr, /^linetick: cannot work out a profile[^\n]*sums do not agree[^\n]*\n$/);
  });
}
