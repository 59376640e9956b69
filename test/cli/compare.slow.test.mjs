// `compare`, the gates, `diff --per`, and whose last run a bare `report` opens.

import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { diffPer } from '../../dist/profile/changes/diff-per.js';
import { diffProfiles } from '../../dist/profile/changes/diff.js';
import { comparePairs, isSettled } from '../../dist/profile/changes/pairs.js';
import { renderChanges } from '../../dist/report/changes/formats.js';
import { fileOf, profileOf } from '../support/profiles.mjs';
import { posixOnly, project } from '../support/project.mjs';
import { ONCE, loop, repository } from '../support/repository.mjs';

let seed = 1;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const jitter = (sd) => Math.exp(sd * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random()));

/** The share of comparisons that say "changed". `timeOfRun` gives what an unchanged run would take next. */
function shareChanged(timeOfRun, ratio, most) {
  const verdicts = Array.from({ length: 4000 }, () => {
    const pairs = [];
    do {
      const times = [timeOfRun(), timeOfRun()];
      const [before, after] = random() < 0.5 ? times : times.reverse();
      pairs.push([before, ratio * after]);
    } while (pairs.length < most && !isSettled(pairs));
    return comparePairs(pairs).verdict;
  });
  return verdicts.filter((verdict) => verdict === 'changed').length / verdicts.length;
}

test('looking after every pair gives under 5% of false alarms, and finds a real change', () => {
  const steady = () => jitter(0.07);
  for (const most of [2, 3, 10, 22, 100]) {
    assert.ok(shareChanged(steady, 1, most) < 0.05, `at most ${most} pairs`);
  }
  // A minute has room for 22 pairs of a program of one second, and for 10 on a loaded machine.
  assert.ok(shareChanged(steady, 1.1, 22) > 0.95);
  assert.ok(shareChanged(steady, 1.2, 10) > 0.95);
  assert.ok(shareChanged(steady, 3, 3) > 0.95);
});

test('so it does on a machine that changes speed by half, at one run in five', () => {
  let isSlow = false;
  const stepping = () => {
    if (random() < 0.2) isSlow = !isSlow;
    return (isSlow ? 1.5 : 1) * jitter(0.03);
  };
  for (const most of [10, 22]) assert.ok(shareChanged(stepping, 1, most) < 0.05, `at most ${most} pairs`);
  assert.ok(shareChanged(stepping, 1.1, 22) > 0.9);
});

test('a program that is far slower in one run of five is not called the same, or faster', () => {
  for (const usual of [100, 92]) {
    const pairs = Array.from({ length: 20 }, (_, at) => [100, at % 5 === 0 ? 300 : usual]);
    const { verdict, interval } = comparePairs(pairs);
    assert.equal(verdict, 'cannot-tell');
    assert.ok(interval[1] > 1.4);
  }
});

test('it gives the verdict and the line, fails the gate, and leaves the repository as it was', () => {
  const job = (ms) =>
    `const size: number = require('fs').statSync(process.argv[2]).size;\nrequire('block').block(${ms});`;
  const here = repository({ 'job.ts': job(1) });
  here.write({ 'job.ts': job(1500), 'input.txt': 'untracked', 'staged.txt': '' });
  here.git('add', 'staged.txt');
  const state = () => [
    here.read('.git/index'),
    here.git('stash', 'list'),
    readdirSync(here.folder),
    here.read('job.ts'),
  ];
  const before = state();
  const { status, stdout, stderr } = here.linetick([
    'compare',
    '--fail-if-slower',
    '5',
    'job.ts',
    'input.txt',
  ]);
  assert.deepEqual(state(), before);
  assert.match(stdout, /^\S+ slower than HEAD: [^]*unprofiled[^]*job.ts:2/);
  assert.match(stderr, /more than 5% slower; most of it is on job.ts:2/);
  assert.equal(status, 1);
});

test("a workspace's package is the base's own, and hits decide from one run of each", () => {
  const here = repository({ 'job.js': "require('lib');", 'packages/lib/index.js': loop(100) });
  symlinkSync(here.path('packages/lib'), here.path('node_modules/lib'), 'junction');
  here.write({ 'packages/lib/index.js': `${loop(150)}\nconsole.log(1);` });
  const { status, stderr } = here.linetick([
    ...ONCE,
    '--fail-if-more-hits',
    '10',
    '-o',
    'out.json',
    'job.js',
  ]);
  assert.equal(status, 1);
  assert.match(stderr, /Hits grew by more than 10%, 201 → 302; most of it is on packages\/lib\/index.js:\d/);
  assert.deepEqual(here.json().notes, [
    'The two sides print different output, so they may not do the same job.',
  ]);
});

test('it says when the base fails, and --setup builds it with nothing borrowed', posixOnly, () => {
  const here = repository({ 'job.js': "require('./built.js');" });
  here.write({ 'built.js': loop(1) });
  here.git('add', 'built.js');
  const failed = here.linetick([...ONCE, '-q', 'job.js']);
  assert.equal(failed.status, 2);
  assert.match(
    failed.stderr,
    /^linetick: the base, HEAD, failed \(exit 1\): Error: Cannot find module.*--setup\n$/,
  );
  const setup = `test ! -e node_modules && cp ${here.path('built.js')} .`;
  assert.match(here.linetick([...ONCE, '--setup', setup, 'job.js']).stdout, /Both sides ran the same code/);
  assert.match(here.linetick([...ONCE, '--base', 'nope', 'job.js']).stderr, /neither a folder nor a commit/);
});

test('Ctrl-C leaves no base behind', posixOnly, () => {
  const here = repository({ 'job.js': "process.kill(process.ppid, 'SIGINT'); setTimeout(() => {}, 5000);" });
  mkdirSync(here.path('node_modules/.cache'));
  const { signal } = here.linetick(['compare', 'job.js'], {
    env: { TMPDIR: here.path('node_modules/.cache') },
  });
  assert.deepEqual([signal, readdirSync(here.path('node_modules/.cache'))], ['SIGINT', []]);
});

const server = (requests, ms) =>
  profileOf(
    [fileOf('s.js', 'handle();\nwork();', { 1: { hits: requests }, 2: { hits: 10 * requests, selfMs: ms } })],
    {
      run: {
        end: 'signal',
        exitCode: null,
        signal: 'SIGINT',
        served: true,
        wallMs: 5000,
        allIdleMs: 5000 - ms,
      },
    },
  );

test('servers are compared by the request, and one that was stopped did not fail', () => {
  const [before, after] = [server(1000, 4000), server(4000, 4000)];
  const diff = diffPer(before, after, { path: 's.js', line: 1 });
  assert.deepEqual([diff.before.ms, diff.after.ms, diff.before.hits, diff.after.hits], [4, 1, 11, 11]);
  assert.match(
    renderChanges(diff, 'text', {}),
    /^4× faster: 4.00ms → 1.00ms of work for each hit of s.js:1[^]*-3ms .*s.js:2/,
  );
  assert.match(renderChanges(diffProfiles(before, after), 'markdown', {}), /--per/);
  assert.doesNotMatch(renderChanges(diffProfiles(before, after), 'markdown', {}), /did not succeed/);
});

test('diff fails a gate only beyond the noise', () => {
  const runOf = (selfMs) => JSON.stringify(profileOf([fileOf('a.js', 'work();', { 1: { selfMs } })]));
  const here = project({ 'a.json': runOf(1000), 'noisy.json': runOf(1200), 'slow.json': runOf(6200) });
  const statusOf = (name) => here.linetick(['diff', '--fail-if-slower', '10', 'a.json', name]).status;
  assert.deepEqual(['noisy.json', 'slow.json'].map(statusOf), [0, 1]);
});

test("a bare report opens this project's last run, and never another's", () => {
  const [first, second, third] = ['a', 'b', 'c'].map((name) => project({ [`${name}.js`]: loop(1) }));
  const env = { XDG_CACHE_HOME: first.env.XDG_CACHE_HOME };
  first.linetick(['-q', 'a.js'], { env });
  second.linetick(['-q', 'b.js'], { env });
  const [own, other] = [first, third].map((here) => here.linetick(['report', '-f', 'json'], { env }));
  assert.deepEqual([JSON.parse(own.stdout).run.command, own.stderr], [['a.js'], '']);
  assert.deepEqual([other.status, other.stdout], [2, '']);
  assert.ok(other.stderr.includes(`from ${second.folder}`));
});

test('Markdown gives the versions of included packages', () => {
  const here = project({
    'a.js': "require('dep');",
    'node_modules/dep/index.js': loop(1),
    'node_modules/dep/package.json': '{ "version": "1.2.3" }',
  });
  assert.match(here.linetick(['--include', 'dep', '-f', 'markdown', 'a.js']).stderr, /^dep 1.2.3$/m);
});
