// Joining a run with probes and a run without.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { calibrated } from '../../../dist/analysis/calibration/calibrate.js';
import { profile as profileScript } from '../../../dist/index.js';
import { readProfileFile } from '../../../dist/report/output/read-profile.js';
import { assertBalanced, lineWith, project } from '../../support/project.mjs';
import { figures, replay } from '../../support/replay.mjs';
import { cpuProfileOf } from '../../support/samples.mjs';

const SOURCE = `function quick(i) {
  if (i % 4000 === 0) spend(3); // first
  if (i % 4000 === 0) spend(1); // second
}
function native() {
  spend(200); // native
}
for (let i = 0; i < 400000; i++) quick(i);
if (globalThis.other)
  spend(1); // unrun
native();
`;

const [TOP, QUICK, NATIVE] = [
  ['', '/a.js', 1, 0],
  ['quick', '/a.js', 1, 14],
  ['native', '/a.js', 5, 15],
];

function sampled(...entries) {
  const here = project({ 'a.js': SOURCE, 'x.cpuprofile': JSON.stringify(cpuProfileOf(...entries)) });
  const profile = readProfileFile(here.path('x.cpuprofile'), { root: here.folder });
  return { ...profile, run: { ...profile.run, exitCode: 0, origin: undefined } };
}

const probed = await replay(SOURCE);

test('a function has its sampled time, and its quick lines share that as they shared the ticks', () => {
  const profile = calibrated(sampled([100, 3, TOP, QUICK], [200, 6, TOP, NATIVE]), probed);
  assert.deepEqual(figures(probed), { first: 300, second: 100, native: 200 });
  assert.deepEqual(figures(profile), { first: 75, second: 25, native: 200 });
  assert.deepEqual(figures(profile, 'hits'), figures(probed, 'hits'));
  assert.deepEqual([lineWith(profile, 'for (').totalMs, profile.run.wallMs], [100, 300]);
  assert.equal(profile.run.calibrated, true);
  assert.deepEqual(
    profile.notes.map((note) => note.slice(0, 20)),
    ['The script ran twice'],
  );
  assertBalanced(profile);
});

test('it says when the two runs did different work', () => {
  const notesOf = (first) => calibrated(first, probed).notes.join();
  assert.match(notesOf(sampled([200, 6, TOP, NATIVE], [300, 10, TOP])), /a.js:10 only ran in the first/);
  assert.match(notesOf(sampled([5000, 6, TOP, NATIVE])), /the first took 5.0s, and the second 600ms/);
});

const JOB = `let sum = 0;
for (let i = 0; i < 3e7; i++)
  sum += i % 7;
require('fs').appendFileSync('runs.txt', require('fs').readFileSync(0));`;

test('the script runs twice, on the same input, and the hits are exact', () => {
  const here = project({ 'job.js': JOB });
  const profile = here.profile(['--calibrate', 'job.js'], { input: 'once ' });
  assert.deepEqual([here.read('runs.txt'), lineWith(profile, 'sum +=').hits], ['once once ', 3e7]);
  assert.equal(profile.run.calibrated, true);
  assertBalanced(profile);
});

test('the library calibrates too', async () => {
  const here = project({ 'job.js': 'for (let i = 0; i < 5; i++)\n  Math.random();' });
  const profile = await profileScript('job.js', { cwd: here.folder, env: here.env, calibrate: true });
  assert.deepEqual([profile.run.calibrated, lineWith(profile, 'random').hits], [true, 5]);
});
