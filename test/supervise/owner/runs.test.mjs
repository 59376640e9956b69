// A run behaves the same whoever starts it, and is not lost.

import assert from 'node:assert/strict';
import { existsSync, readdirSync, mkdtempSync, rmSync } from 'node:fs';
import { test } from 'node:test';
import {
  BIN,
  CLI,
  assertBalanced,
  lineWith,
  pathsOf,
  linuxOnly,
  posixOnly,
  project,
  until,
} from '../../support/project.mjs';
import { record } from '../../support/replay.mjs';

test('a parent that is blocked on a Node child waits, and our start-up in the child is ours', () => {
  const profile = project({
    'a.js': `require('child_process').execFileSync(process.execPath, ['b.js']); // blocked`,
    'b.js': `require('block').block(300);`,
  }).profile(['a.js']);
  const { selfMs, waitMs, waits } = lineWith(profile, '// blocked');
  assert.ok(waits.count === 1 && waitMs > selfMs && waitMs > waits.idleMs);
  assert.ok(profile.run.profilerMs > profile.threads[1].profilerMs);
  assertBalanced(profile);
});

test('every run of a series reads the same stdin, from a file, a pipe or a slow pipe', posixOnly, () => {
  const folder = project({
    'a.js': `console.log(require('fs').readFileSync(process.argv[2] ?? 0, 'utf8').length);`,
    'in.txt': 'words',
  });
  const linetick = `node ${CLI.join(' ')}`;
  for (const line of [
    `${linetick} -q --runs 2 a.js < in.txt`,
    `cat in.txt | ${linetick} time --runs 2 node a.js /dev/stdin`,
    `(printf wo; sleep 1.5; printf rds) | ${linetick} time --runs 2 node a.js`,
  ]) {
    assert.equal(folder.shell(line).stdout, '5\n5\n', line);
  }
});

test('a pipe that is never closed does not hold a series up', async () => {
  const { ended } = await project().start(['time', '--runs', '2', process.execPath, '-p', '1']);
  assert.equal((await ended).stdout, '1\n1\n');
});

test('a file that is generated anew in each run gets a note, and loses no run', () => {
  const profile = project({
    'a.js': `require('fs').writeFileSync('gen.js', 'exports.id = ' + process.pid);\nrequire('./gen.js'); // loads`,
  }).profile(['--runs', '2', 'a.js']);
  assert.deepEqual(
    [pathsOf(profile), lineWith(profile, '// loads').hits],
    [['a.js', 'gen.js', 'gen.js (2)'], 1],
  );
  assert.match(profile.notes.join(), /^gen\.js changed between the runs/);
});

test('a series that is killed leaves the runs that had finished', posixOnly, async () => {
  const folder = project({
    'a.js': `const fs = require('fs'); fs.appendFileSync('runs', '.');
      if (fs.statSync('runs').size === 3) { console.log('third'); require('block').block(50_000); }`,
  });
  const { child, ended } = await folder.start(['--runs', '10', '-o', 'out.json', 'a.js']);
  child.kill('SIGKILL');
  await ended;
  assert.equal(folder.json().run.combined.scriptMs.length, 2);
});

test('a command has checkpoints too', async () => {
  const folder = project({
    'a.js': `console.log(1);\nwhile (!require('fs').existsSync('go')) require('block').block(20);`,
  });
  const { ended } = await folder.start(['-o', 'out.json', 'node', 'a.js']);
  await until(() => existsSync(folder.path('out.json')), 'a checkpoint');
  assert.deepEqual([folder.json().run.end, pathsOf(folder.json())], ['checkpoint', ['a.js']]);
  folder.write({ go: '' });
  assert.equal((await ended).status, 0);
});

test('an earlier profile is put back from a cache on another disk', linuxOnly, (t) => {
  const cache = mkdtempSync('/dev/shm/linetick-test-');
  t.after(() => rmSync(cache, { recursive: true }));
  const folder = project({
    'small.js': '1;',
    'big.js': `1; //${' '.repeat(100_000)}`,
    'late.js': `require('block').block(600); require('./big.js');`,
  });
  folder.env.XDG_CACHE_HOME = cache;
  folder.profile(['small.js']);
  const earlier = folder.read('out.json');
  const { status } = folder.shell(`ulimit -f 40; node ${BIN} -q -o out.json late.js`);
  assert.deepEqual([status, folder.read('out.json')], [2, earlier]);
});

test('a recording that cannot be written is said, and the earlier profile is kept', posixOnly, () => {
  const folder = project({
    'big.js': `1; //${' '.repeat(100_000)}`,
    'parent.js': `require('child_process').execFileSync(process.execPath, ['big.js']);`,
  });
  folder.profile(['big.js']);
  const earlier = folder.read('out.json');
  for (const words of ['node big.js', 'parent.js']) {
    const { status, stderr } = folder.shell(`ulimit -f 40; node ${BIN} -q -o out.json ${words}`);
    assert.deepEqual([status, folder.read('out.json')], [2, earlier]);
    assert.match(
      stderr,
      /^linetick: .*cannot write its recording: the file would be too large\nlinetick: cannot write out\.json/,
    );
  }
});

test('a budget does not pass when nothing was recorded', () => {
  const { status, stderr } = project({ 'a.js': '1;' }).linetick([
    '-q',
    '--budget',
    '1h',
    '--from',
    'listening',
    'a.js',
  ]);
  assert.equal(status, 2);
  assert.match(stderr, /--budget cannot be checked, because nothing was recorded/);
});

test('a recording that the analysis fails on is kept, and `report` can open one', async () => {
  const main = await record('spend(5); // line');
  const run = {
    format: 'linetick-recording',
    command: ['a.js'],
    mode: 'tick',
    ending: main.ending,
    startedAt: 0,
    wallMs: 5,
    main,
    others: [],
  };
  const folder = project({
    'good.json': JSON.stringify(run),
    'bad.json': JSON.stringify({ ...run, others: [{}] }),
  });
  assert.match(folder.linetick(['report', 'good.json']).stdout, /100% +5ms +a\.js:1/);
  const keep = `require(${JSON.stringify(BIN.replace('cli/main', 'report/output/kept-recording'))}).analyseOrKeep(require('./bad.json'))`;
  assert.match(
    folder.node(['-e', keep]).stderr,
    /cannot work out the profile: .*the recording is kept, for `linetick report /,
  );
  const kept = readdirSync(`${folder.folder}-cache/linetick`).filter((name) => name.startsWith('recording'));
  assert.deepEqual(kept, ['recording-0.json']);
});
