// What the base of `compare` is made of.

import assert from 'node:assert/strict';
import { existsSync, symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { isRunning } from '../../../dist/system/processes.js';
import { linuxOnly, posixOnly, until } from '../../support/project.mjs';
import { ONCE, loop, repository } from '../../support/repository.mjs';

const GATED = [...ONCE, '-q', '--fail-if-more-hits', '10'];

function assertRefused({ status, stderr }, words) {
  assert.match(stderr, words);
  assert.deepEqual([status, stderr.split('\n').length], [2, 2]);
}

test('the base has the ignored and untracked inputs, on the same disk', linuxOnly, () => {
  const job = `const fs = require('fs');
    if (fs.statSync('.').dev !== Number(process.argv[2])) throw new Error('another disk');
    for (const name of ['.env', 'data/big.txt']) for (const _ of fs.readFileSync(name)) Math.random();`;
  const here = repository({ 'job.js': job, 'data/small.txt': '' });
  here.write({ '.env': 'N=1', 'data/big.txt': 'x'.repeat(500), 'job.js': `${job} // a comment` });
  const disk = here.node(['-p', 'fs.statSync(".").dev']).stdout;
  const { status, stderr } = here.linetick([...GATED, 'job.js', disk], { env: { TMPDIR: '/dev/shm' } });
  assert.deepEqual([status, stderr], [0, '']);
});

test("nothing that the base writes reaches the user's files", posixOnly, () => {
  const harm = `for (const path of ['node_modules/dep/index.js', 'node_modules/.bin/dep', 'link/data.txt', '.env', process.env.DATA]) {
      require('fs').writeFileSync(path, 'overwritten');
    }
    require('fs').rmSync('node_modules/block/index.js', { force: true });`;
  const kept = { 'node_modules/dep/index.js': 'kept', 'dist/data.txt': 'kept', '.env': 'kept' };
  const here = repository({ 'job.js': harm, 'node_modules/.bin/other': '', ...kept });
  symlinkSync('../dep/index.js', here.path('node_modules/.bin/dep'));
  symlinkSync(here.path('dist'), here.path('link'));
  here.write({ 'job.js': '1;' });
  assert.equal(here.linetick([...ONCE, 'job.js'], { env: { DATA: here.path('.env') } }).status, 0);
  for (const name of Object.keys(kept)) assert.equal(here.read(name), 'kept');
  assert.ok(existsSync(here.path('node_modules/block/index.js')));
});

test('a file that was built from the new code is refused, unless the base builds its own', posixOnly, () => {
  const build = 'mkdir -p dist; [ dist/job.js -nt src.js ] || cp src.js dist/job.js';
  const here = repository({ 'src.js': loop(100), 'run.js': "require('./dist/job.js');" });
  here.write({ 'src.js': loop(200), 'dist/job.js': loop(200) });
  const refusal = /would run the working tree's dist\/job.js.* the new src.js; .*--setup/;
  assertRefused(here.linetick([...GATED, 'dist/job.js']), refusal);
  assertRefused(here.linetick([...GATED, '--setup', 'true', 'run.js']), refusal);
  assert.equal(here.linetick([...GATED, '--setup', build, 'dist/job.js']).status, 1);
  assert.equal(here.linetick([...GATED, 'sh', '-c', `${build}; node run.js`]).status, 1);
});

test("a source map does not hide that the built file is the new code's", () => {
  const built = `${loop(200)}\n//# sourceMappingURL=job.js.map`;
  const map = JSON.stringify({ version: 3, sources: ['../src.js'], names: [], mappings: 'AAAA;EACE' });
  const here = repository({ 'src.js': loop(100) });
  here.write({ 'src.js': loop(200), 'dist/job.js': built, 'dist/job.js.map': map });
  assertRefused(here.linetick([...GATED, 'dist/job.js']), /would run the working tree's dist\/job.js/);
});

test("the new code's dependencies are refused, and a new script in package.json is not", () => {
  const here = repository({ 'job.js': loop(1), 'pnpm-lock.yaml': 'one' });
  here.write({ 'package.json': '{ "scripts": { "bench": "node job.js" } }' });
  assert.equal(here.linetick([...GATED, 'job.js']).status, 0);
  for (const [name, text] of Object.entries({
    'pnpm-lock.yaml': 'two',
    'package.json': '{ "dependencies": { "a": "2" } }',
  })) {
    here.write({ [name]: text });
    assertRefused(here.linetick([...GATED, 'job.js']), new RegExp(`${name} differs from HEAD.*--setup`));
  }
});

test('a base that is ambiguous, or that runs the working tree, is refused', posixOnly, () => {
  const here = repository({ 'job.js': loop(1), 'release/notes.md': '' });
  here.git('branch', 'release');
  assertRefused(here.linetick([...GATED, '--base', 'release', 'job.js']), /both a folder and a commit/);
  assertRefused(
    here.linetick([...GATED, '--base', './release', 'job.js']),
    /ran the working tree's own job.js/,
  );
  assertRefused(
    here.linetick([...GATED, 'sh', '-c', `node ${here.path('job.js')}`]),
    /ran the working tree's own job.js/,
  );
});

test('a gate does not pass a change that git does not know of', () => {
  const here = repository({ 'job.js': "try { require('./plugin.js'); } catch {}" });
  here.write({ 'plugin.js': loop(1000) });
  assertRefused(here.linetick([...GATED, 'job.js']), /cannot be judged: .*the untracked plugin.js.*git add/);
});

test('a side that hangs is ended, with all that it started', posixOnly, async () => {
  const here = repository({ 'job.js': '1;' });
  here.write({
    'job.js': "require('fs').writeFileSync('pid', `${process.pid}`); setInterval(() => {}, 1000);",
  });
  const result = here.linetick([...ONCE, '-q', '--fail-if-slower', '10', 'sh', '-c', 'node job.js; true']);
  assertRefused(result, /the working tree did not end within 5.0s; .*--max-time/);
  await until(() => !isRunning(Number(here.read('pid'))), 'the job to die');
});

test('the base is removed if linetick is killed', linuxOnly, async () => {
  const here = repository({
    'job.js':
      "require('fs').writeFileSync(process.env.TOLD, process.cwd()); process.kill(process.ppid, 'SIGKILL');",
  });
  here.write({ 'job.js': '1;' });
  here.linetick([...ONCE, 'job.js'], { env: { TOLD: `${here.folder}-told` } });
  const root = here.read(`../${here.folder.split('/').at(-1)}-told`);
  await until(() => !existsSync(root), 'the base to go');
});
