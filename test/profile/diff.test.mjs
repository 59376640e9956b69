import assert from 'node:assert/strict';
import { test } from 'node:test';
import { diffProfiles } from '../../dist/profile/changes/diff.js';
import { renderChanges } from '../../dist/report/changes/formats.js';
import { fileOf, markupProfile, profileOf } from '../support/profiles.mjs';

const single = (selfMs, hits, run) =>
  profileOf([fileOf('a.js', 'work();', { 1: { selfMs, hits } })], { run });
const repeated = (scriptMs, hits) => single(scriptMs[1], hits, { combined: { as: 'mean', scriptMs } });

test('lines are matched by content, through edits above them, moves and a renamed script', () => {
  const before = fileOf('old.js', 'moved();\nkept();\nother();\ngone();', {
    1: { selfMs: 100 },
    2: { selfMs: 500 },
    3: {},
    4: { selfMs: 300 },
  });
  const after = fileOf('new.js', '// note\nadded();\n  kept();\nother();\nmoved();', {
    2: { selfMs: 50 },
    3: { selfMs: 100 },
    4: {},
    5: { selfMs: 101 },
  });
  const { lines, withinNoise } = diffProfiles(profileOf([before]), profileOf([after]));
  assert.equal(withinNoise, false);
  assert.deepEqual(
    lines.map((line) => [line.code, line.status, line.before?.line, line.after?.line, line.withinNoise]),
    [
      ['kept();', 'kept', 2, 3, false],
      ['gone();', 'removed', 4, undefined, false],
      ['added();', 'new', undefined, 2, false],
      ['moved();', 'kept', 1, 5, true],
    ],
  );
});

test('repeated runs can tell a difference that single ones cannot, unless they scatter', () => {
  assert.equal(diffProfiles(single(1000, 10), single(880, 9)).withinNoise, true);
  assert.equal(
    diffProfiles(repeated([990, 1000, 1010], 10), repeated([870, 880, 890], 9)).withinNoise,
    false,
  );
  assert.equal(
    diffProfiles(repeated([800, 1000, 1200], 10), repeated([700, 880, 1060], 9)).withinNoise,
    true,
  );
});

test('a sum of runs is compared as one run', () => {
  const twice = single(2000, 20, { combined: { as: 'sum', scriptMs: [1000, 1000] } });
  assert.deepEqual(diffProfiles(single(1000, 10), twice).lines, []);
});

test('each format gives the verdict, and keeps the user’s text as text', () => {
  const diff = diffProfiles(single(1500, 1), markupProfile());
  assert.match(renderChanges(diff, 'text', {}), /^10× faster: 1\.50s → 150ms \(95% interval: \S+× to \S+×\)/);
  assert.equal(renderChanges(diff, 'text', {}).includes('\x1b'), false);
  assert.match(renderChanges(diff, 'markdown', {}), /\*\*10× faster/);
  assert.doesNotMatch(renderChanges(diff, 'markdown', {}), /<img/);
  assert.equal(JSON.parse(renderChanges(diff, 'json', {})).changeMs, -1350);
});

test('a run that failed is not passed off as a faster one', () => {
  const crashed = single(10, 1, { end: 'error', exitCode: 1 });
  assert.match(
    renderChanges(diffProfiles(single(900, 5), crashed), 'text', { columns: 300 }),
    /But the run after \(uncaught error, exit 1\) did not succeed/,
  );
  assert.match(
    renderChanges(diffProfiles(single(1000, 10), single(880, 9)), 'text', {}),
    /^Cannot tell: .* Run both with --runs 5\./,
  );
});

const waiting = (scriptMs) => {
  const waitMs = scriptMs[0] - 20;
  const waits = { count: 8, peak: 1, spanMs: waitMs, ownMs: waitMs, idleMs: waitMs };
  const combined = scriptMs.length > 1 ? { as: 'mean', scriptMs } : undefined;
  const run = { wallMs: scriptMs[0], idleMs: waitMs, cpuUserMs: 20, combined };
  return profileOf([fileOf('a.js', 'await work();', { 1: { hits: 8, waitMs, waits } })], { run });
};

test('there are three verdicts, and waits need fewer runs than work', () => {
  const around = (ms) => [ms, ms - 9, ms + 9, ms - 4, ms + 4];
  const verdict = (a, b) => diffProfiles(a, b).verdict;
  assert.equal(verdict(waiting([840]), waiting([1870])), 'changed');
  assert.equal(verdict(waiting(around(840)), waiting(around(1000))), 'changed');
  assert.equal(verdict(single(840, 8), single(1100, 8)), 'cannot-tell');
  const same = diffProfiles(waiting(around(840)), waiting(around(843)));
  assert.deepEqual([same.verdict, same.withinNoise], ['same', true]);
  assert.match(renderChanges(same, 'text', {}), /^The same, to within \d%/);
});

test('time spent waiting for a core is no change', () => {
  const diff = diffProfiles(single(400, 5000), single(900, 5003, { starvedMs: 470 }));
  assert.match(renderChanges(diff, 'text', { columns: 300 }), /^Cannot tell.*The machine was busy/);
});

test('lines stay paired across a reformat and a rename', () => {
  const before = fileOf(
    'lib/old.js',
    `const top = rows.filter(x => x.kind === "a").sort(order)\nif (top) report(top)`,
    {
      1: { selfMs: 300, hits: 50 },
      2: { selfMs: 100 },
    },
  );
  const after = fileOf(
    'src/new.js',
    `const best = rows\n  .filter((x) => x.kind === 'a')\n  .sort(order);\nif (best) {\n  report(best);\n}`,
    { 1: {}, 2: { selfMs: 100, hits: 50 }, 3: { selfMs: 201 }, 4: {}, 5: { selfMs: 101 } },
  );
  const main = fileOf('main.js', 'main();', { 1: {} });
  const { lines } = diffProfiles(profileOf([main, before]), profileOf([main, after]));
  assert.deepEqual(
    lines.map((line) => [line.status, line.before.line, line.after.line, line.changeMs, line.changeHits]),
    [
      ['kept', 1, 1, 1, 0],
      ['kept', 2, 4, 1, 0],
    ],
  );
});

test('the ratio that a verdict prints is that of the two times beside it', () => {
  const runs = (ms, starvedMs) =>
    single(ms, 10, { starvedMs, combined: { as: 'mean', scriptMs: Array(20).fill(ms) } });
  const verdict = (...profiles) => renderChanges(diffProfiles(...profiles), 'text', { columns: 200 });
  assert.match(
    verdict(runs(3050, 0), runs(1520, 300)),
    /2\.5× faster: 3\.05s → 1\.22s without waits for a core/,
  );
  assert.match(verdict(runs(3050, 0), runs(1220, 0)), /2\.5× faster: 3\.05s → 1\.22s \(95%/);
});
