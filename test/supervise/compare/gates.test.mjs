// When a gate passes, fails, or has not judged; and what a comparison's figures are of.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withoutLoad } from '../../../dist/supervise/compare/turns.js';
import { brokenBudgets } from '../../../dist/report/output/budgets.js';
import { diffOfPairs } from '../../../dist/profile/changes/diff-pairs.js';
import { diffPer } from '../../../dist/profile/changes/diff-per.js';
import { diffProfiles } from '../../../dist/profile/changes/diff.js';
import { renderChanges } from '../../../dist/report/changes/formats.js';
import { judged } from '../../../dist/report/changes/gates.js';
import { fileOf, profileOf } from '../../support/profiles.mjs';
import { project } from '../../support/project.mjs';
import { replay } from '../../support/replay.mjs';

const runOf = (selfMs, run, source = 'work();') =>
  profileOf([fileOf('a.js', source, { 1: { selfMs } })], { run });
const ruling = (diff) => Object.keys(judged(diff, { failIfSlower: 10 }))[0] ?? 'passed';
const ofPairs = (...pairs) => ruling(diffOfPairs([runOf(1), runOf(1)], 'HEAD', { pairs, notes: [] }, 1.1));
const noisy = (ratio, count) =>
  Array.from({ length: count }, (_, at) => [1000, 1000 * ratio * (1 + 0.06 * Math.sin(2 * at))]);

test('a slowdown far beyond doubt fails on one pair, and anything less is not judged', () => {
  assert.deepEqual([ofPairs([1090, 20_100]), ofPairs([1000, 9000], [1000, 14_000])], ['failed', 'failed']);
  assert.deepEqual(
    [ofPairs([1000, 1000]), ofPairs([1000, 1900]), ofPairs([20, 200])],
    Array(3).fill('unjudged'),
  );
  assert.equal(ofPairs([20_000, 1000]), 'passed');
});

test('noise around no change passes, and a slowdown that may be over the limit does not', () => {
  assert.deepEqual(
    [1, 1.04, 1.11, 1.3].map((ratio) => ofPairs(...noisy(ratio, 8))),
    ['passed', 'passed', 'unjudged', 'failed'],
  );
  assert.equal(ruling(diffProfiles(runOf(1000), runOf(1600))), 'unjudged');
});

test('a side that crashed, was stopped or lost figures is status 2, however fast it was', () => {
  for (const after of [
    runOf(20, { end: 'error', exitCode: 1 }),
    runOf(20, { end: 'timeout', exitCode: 124 }),
    runOf(20, { end: 'checkpoint', exitCode: null }),
    { ...runOf(20), notes: ['Figures are missing.'], noteKinds: ['lost'] },
  ]) {
    const here = project({ 'a.json': JSON.stringify(runOf(800)), 'b.json': JSON.stringify(after) });
    const { status, stdout, stderr } = here.linetick([
      'diff',
      '-f',
      'markdown',
      '--fail-if-slower',
      '10',
      '--fail-if-more-hits',
      '1',
      'a.json',
      'b.json',
    ]);
    assert.deepEqual([status, stderr.match(/cannot be judged/g).length], [2, 2]);
    assert.match(stdout, /Not judged/);
  }
});

test('a benchmark that runs for a fixed time is not passed, and a loop that only waits is', async () => {
  const bench = (ms) =>
    replay(`const work = () => spend(${ms});\nfor (let spent = 0; spent < 400; )\n  spent += work();`);
  const [before, after] = [await bench(2), await bench(8)];
  const { unjudged } = judged(diffProfiles(before, after), { failIfSlower: 10, failIfMoreHits: 10 });
  assert.equal(unjudged.length, 2);
  assert.match(unjudged[0], /a.js:3 called the changed code 50 times, and not 200/);
  const waiting = (hits) =>
    profileOf([fileOf('a.js', 'while (Date.now() < end);', { 1: { hits, selfMs: 400 } })]);
  assert.equal(ruling(diffProfiles(waiting(9000), waiting(5000))), 'passed');
});

test("only other programs' load is taken out of a time", () => {
  const alone = { ms: 600, starvedMs: 200, companyMs: 20 };
  assert.deepEqual(withoutLoad([alone, alone]), [420, 420]);
  assert.deepEqual(withoutLoad([alone, { ms: 1600, starvedMs: 1200, companyMs: 2800 }]), [600, 1600]);
  const crowded = runOf(1600, { starvedMs: 1200, cpuUserMs: 3200 });
  assert.equal(ruling(diffProfiles(runOf(400, { cpuUserMs: 400 }), crowded)), 'failed');
});

test('an edited line is one row, and saves no more than the run took', () => {
  const profiles = [runOf(9000, {}, 'rows.find(isWanted);'), runOf(400, {}, 'index.get(id);')];
  const diff = diffOfPairs(profiles, 'HEAD', { pairs: Array(6).fill([2550, 300]), notes: [] });
  assert.deepEqual(
    diff.lines.map(({ status, changeMs }) => [status, Math.round(changeMs)]),
    [['edited', -2250]],
  );
});

const server = (lead, parameter, ms, requests) =>
  replay(`${lead}const get = (route, handler) => Array.from({ length: ${requests} }, () => setTimeout(handler));
    get('/other', () => {
      spend(50);
    });
    get('/search', async (${parameter}) => {
      await lookUp();
    });
    async function lookUp() {
      await null;
      spend(${ms});
    }`);

test('--per follows its line across an edit, names it, and judges that handler alone', async () => {
  const [before, after] = [await server('', '', 24, 10), await server('\n\n\n', 'request', 1, 20)];
  const diff = diffPer(before, after, { path: 'a.js', line: 8 });
  assert.deepEqual([diff.verdict, diff.before.ms, diff.after.ms], ['changed', 24, 1]);
  assert.match(renderChanges(diff, 'text', {}), /^24× faster[^]*a.js:8: get\('\/search', async \(request\)/);
  const other = diffPer(before, after, { path: 'a.js', line: 5 });
  assert.deepEqual([other.before.ms, other.after.ms], [50, 50]);
  assert.match(other.notes.join(), /line 5 began another function; --per a.js:8 compares that/);
});

test("a line's budget counts its waits, and those that overlap once", async () => {
  const profile = await replay(
    'await sleep(1000);\nawait Promise.all([1, 2, 3].map(async () =>\n  await sleep(100)));',
  );
  const over = (line, ms) => brokenBudgets(profile, [{ at: { file: 'a.js', line }, ms }]).over.length;
  assert.deepEqual([over(1, 10), over(1, 1001), over(3, 99), over(3, 101)], [1, 0, 1, 0]);
});
