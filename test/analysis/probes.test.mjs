// The probes' own time, and waits for a core, are in no line's.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile } from '../../dist/index.js';
import { accountOf } from '../../dist/profile/account.js';
import { diffProfiles } from '../../dist/profile/changes/diff.js';
import { brokenBudgets } from '../../dist/report/output/budgets.js';
import { project } from '../support/project.mjs';
import { figures, replay } from '../support/replay.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';

const sum = (values) => Math.round(values.reduce((a, b) => a + b, 0));

test("half of a counter's marked time is ours, in self, total, the timeline and budgets", async () => {
  const profile = await replay(`function quick() {
      spend(100), counting(200); // quick
    }
    quick(); // caller
    spend(200); // native`);
  assert.deepEqual(figures(profile), { quick: 200, native: 200 });
  assert.deepEqual(figures(profile, 'totalMs'), { quick: 200, caller: 200, native: 200 });
  assert.deepEqual([profile.run.wallMs, profile.run.probeMs, accountOf(profile).runMs], [500, 100, 400]);
  for (const key of ['selfMs', 'wholeMs']) {
    assert.equal(sum(profile.timeline.stretches.map((each) => each[key])), 400);
  }
  assert.deepEqual(
    brokenBudgets(profile, [{ ms: 401 }, { at: { file: 'a.js', line: 4 }, ms: 201 }]).over,
    [],
  );
});

test("a frame's marked time is ours, and its function and the calling line give up the unmarked part", async () => {
  const profile = await replay(`function quick() {
      spend(150), framing(50); // quick
    }
    quick(), spend(50); // caller
    spend(200); // native`);
  assert.deepEqual(figures(profile), { quick: 112.5, caller: 37.5, native: 200 });
  assert.deepEqual(figures(profile, 'totalMs'), { quick: 112.5, caller: 150, native: 200 });
  assert.deepEqual([profile.run.probeMs, profile.files[0].functions[0].totalMs], [100, 112.5]);
  assert.equal(sum(profile.timeline.stretches.map(({ selfMs }) => selfMs)), 350);
});

test('a generator gives up a little for each time that it yields', async () => {
  const profile = await replay(`function* all() {
      for (let n = 0; n < 199_999; n++) yield n;
      spend(100); // generator
    }
    for (const n of all());`);
  assert.deepEqual([figures(profile), profile.run.probeMs], [{ generator: 97 }, 3]);
});

test('no line gives up all of its time to an estimate, nor any where marks already hold most of the ticks', async () => {
  const keptBeside = async (markedMs) =>
    figures(await replay(`(function () {\nspend(100), framing(${markedMs}); // quick\n})();`)).quick;
  assert.deepEqual([await keptBeside(25), await keptBeside(50), await keptBeside(500)], [75, 60, 100]);
});

test('a range is only given for a line whose marks leave much in doubt', async () => {
  const reportWith = async (ms) => lastScreen(await replay(`spend(300), counting(${ms});\nspend(200);`));
  assertSays(await reportWith(200), /a.js:1 may have 60% to 71%\. --calibrate/);
  assert.doesNotMatch(await reportWith(40), /probes|--calibrate/);
});

test('a wait for a core is taken out of the place that it fell on, and stays in the time of the run', async () => {
  const source = (ms) => `spend(100), starved(${ms}), spend(10); // hit
    spend(100); // spared
    later(20, 'node:net');
    Reflect.apply(setTimeout, null, [starved.bind(null, ${ms})]);`;
  const [busy, quiet] = [await replay(source(150)), await replay(source(1))];
  assert.deepEqual(figures(busy), { hit: 110, spared: 100 });
  const { runMs, wholeMs, outsideMs } = accountOf(busy);
  assert.deepEqual([busy.run.noCoreMs, runMs, wholeMs, outsideMs], [300, 530, 230, 20]);
  assert.match(formatProfile(busy), /of the run's 230ms without waits for a core/);
  assert.ok(diffProfiles(quiet, busy).lines.every(({ withinNoise }) => withinNoise));
});

const KINDS = {
  function: 'const next = (n) => n + 1;\nfor (let n = 0; n < 1e8; ) n = next(n);',
  generator: 'function* all() { for (let n = 0; n < 5e6; n++) yield n; }\nfor (const n of all());',
  'async function':
    'const next = async (n) => n + 1;\n(async () => { for (let n = 0; n < 1e6; ) n = await next(n); })();',
};

for (const [kind, source] of Object.entries(KINDS)) {
  timedTest(`real ticks find the marks of a ${kind}'s probes`, () => {
    const { run } = project({ 'a.js': source }).profile(['a.js']);
    ofTime(() => assert.ok(run.probeMs > run.wallMs / 50, `${run.probeMs}ms of ${run.wallMs}ms`));
  });
}
