import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { CLOCKS, assertBalanced, lineWith, posixOnly, project, until } from '../../support/project.mjs';

const JOB = `const { block } = require('block');
for (let i = 0; i < 3; i++) {
  block(5); // job
}`;
const ENDLESS = (announce) => `const { block } = require('block');
for (let i = 0; ; i++) {
  block(50); // endless
  if (i === 9) ${announce};
}`;

for (const clock of CLOCKS) {
  test(`${clock}: workers, and their workers, are summed into the same lines`, () => {
    const folder = project({
      'a.mjs': `import { Worker } from 'node:worker_threads'; import './job.cjs'; new Worker('./b.mts');`,
      'b.mts': `import { Worker } from 'node:worker_threads'; import './job.cjs'; new Worker('./job.cjs' as string);`,
      'job.cjs': JOB,
    });
    const profile = folder.profile(['--clock', clock, 'a.mjs']);
    assert.equal(lineWith(profile, '// job').hits, 9);
    assert.deepEqual(profile.threads.map(({ kind, name }) => `${kind} ${name}`).sort(), [
      'main a.mjs',
      'worker b.mts',
      'worker job.cjs',
    ]);
    assertBalanced(profile);
    assert.match(folder.linetick(['report']).stdout, /Threads\n.*\n +main .*\n +worker 1 /);
  });
}

test(`child processes are profiled however they are started, with one report`, () => {
  const source = `const cp = require('child_process'); const cluster = require('cluster');
      const node = process.execPath, command = JSON.stringify(node) + ' job.js';
      cp.execSync(command); cp.spawnSync(node, ['job.js'], { env: {} }); cp.execFileSync(node, ['job.js']);
      cp.fork('job.js').on('exit', () => cp.spawn(node, ['job.js']).on('exit', () => cp.exec(command, () => {
        cluster.setupPrimary({ exec: 'clustered.js' }); cluster.fork();
      })));`;
  const folder = project({
    'a.js': source,
    'job.js': JOB,
    'clustered.js': `require('./job.js'); process.disconnect();`,
  });
  const { stderr, status } = folder.linetick(['-o', 'out.json', 'a.js']);
  assert.deepEqual([status, stderr.match(/^wall /gm).length], [0, 1]);
  const profile = folder.json();
  assert.equal(lineWith(profile, '// job').hits, 21);
  assert.equal(profile.threads.filter(({ kind }) => kind === 'process').length, 7);
  assertBalanced(profile);
});

test(`a terminated worker and a killed child keep what they had recorded`, () => {
  const folder = project({
    'worker.js': `const w = new (require('worker_threads').Worker)('./in-worker.js'); w.on('message', () => { w.terminate(); require('block').block(300); });`,
    'in-worker.js': ENDLESS(`require('worker_threads').parentPort.postMessage(1)`),
    'child.js': `const c = require('child_process').spawn(process.execPath, ['in-child.js']); c.stdout.on('data', () => c.kill('SIGKILL'));`,
    'in-child.js': ENDLESS(`require('fs').writeSync(1, 'go')`),
  });
  for (const script of ['worker.js', 'child.js']) {
    const profile = folder.profile([script]);
    const { hits } = lineWith(profile, '// endless');
    assert.ok(hits >= 3, `${script}: ${hits} hits`);
    assertBalanced(profile);
  }
});

test('workers and children see their own arguments, flags and environment', () => {
  const show = `console.log(process.execArgv, process.argv.slice(2), process.env.NODE_OPTIONS, Object.keys(process.env).filter((key) => /LINETICK/.test(key)));`;
  const source = `const { Worker } = require('worker_threads');
    class Mine extends Worker {}
    const worker = new Mine('./show.js', { argv: ['w'] });
    worker.on('exit', () => {
      const child = require('child_process').fork('show.js', ['c'], { env: { NODE_OPTIONS: '--no-deprecation' } });
      child.on('exit', () => console.log(worker instanceof Mine, worker instanceof Worker, child.spawnargs.slice(1)));
    });`;
  const folder = project({ 'a.js': source, 'show.js': show });
  assert.equal(folder.profile(['a.js']).stdout, folder.node(['a.js']).stdout);
});

test('workers start under flags that only a process may have', () => {
  const folder = project({ 'a.js': `new (require('worker_threads').Worker)('./job.js');`, 'job.js': JOB });
  const { status } = folder.node(['--max-old-space-size=500', '--import', 'linetick/register', 'a.js'], {
    env: { LINETICK_OPTIONS: '-o out.json' },
  });
  assert.deepEqual([status, lineWith(folder.json(), '// job').hits], [0, 3]);
});

test('--no-children leaves them unprofiled, and their TypeScript still runs', () => {
  const source = `new (require('worker_threads').Worker)('./b.ts'); require('child_process').fork('b.ts');`;
  const profile = project({ 'a.ts': source, 'b.ts': 'console.log(1 as number);' }).profile([
    '--no-children',
    'a.ts',
  ]);
  assert.deepEqual([profile.stdout, profile.files.length, profile.threads.length], ['1\n1\n', 1, 1]);
});

test('the parent does not wait for a detached child', async () => {
  const folder = project({
    'a.js': `require('child_process').spawn(process.execPath, ['b.js'], { detached: true, stdio: 'ignore' }).unref();`,
    'b.js': `const fs = require('fs'); let turns = 0;
      const timer = setInterval(() => { if (fs.existsSync('go') || turns++ > 1500) { fs.writeFileSync('done', ''); clearInterval(timer); } }, 20);`,
  });
  folder.profile(['a.js']);
  assert.equal(existsSync(folder.path('done')), false);
  folder.write({ go: '' });
  await until(() => existsSync(folder.path('done')), 'the child to finish');
});

test('a script that starts node --test profiles the code under test', () => {
  const profile = project({
    'a.js': `process.exitCode = require('child_process').spawnSync(process.execPath, ['--test', 'add.test.mjs']).status;`,
    'add.test.mjs': `import test from 'node:test'; import { add } from './add.mjs'; test('adds', () => { add(1, 2); add(3, 4); });`,
    'add.mjs': 'export function add(a, b) {\n  return a + b;\n}',
  }).profile(['a.js']);
  assert.equal(lineWith(profile, 'a + b').hits, 2);
});

test('a child keeps the options that a shell adds, and one in a sandbox still runs', posixOnly, () => {
  const source = `const cp = require('child_process');
    const sandbox = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
    console.log(String(cp.execSync('NODE_OPTIONS="$NODE_OPTIONS --no-deprecation" "$NODE" -p process.env.NODE_OPTIONS')));
    console.log(String(cp.execFileSync(process.execPath, [sandbox, '--no-warnings', '-p', '1'])));`;
  const profile = project({ 'a.js': source }).linetick(['a.js'], { env: { NODE: process.execPath } });
  assert.deepEqual([profile.stdout, profile.status], [' --no-deprecation\n\n1\n\n', 0]);
});

test('a sandbox that comes from the environment is left alone too, with a note', () => {
  const source = `const sandbox = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
    console.log(require('child_process').spawnSync(process.execPath, ['-p', '1'], { env: { NODE_OPTIONS: sandbox } }).stdout + '');`;
  const { stdout, stderr } = project({ 'a.js': source }).linetick(['-q', 'a.js']);
  assert.deepEqual(
    [stdout, stderr],
    ['1\n\n', "linetick: A process ran unprofiled: it is under Node's permission model\n"],
  );
});

test('a worker’s options may be inherited', () => {
  const source = `class Options { eval = true; #five = 5; get workerData() { return this.#five; } }
    new (require('worker_threads').Worker)('console.log(require("worker_threads").workerData)', new Options());`;
  assert.equal(project({ 'a.js': source }).profile(['a.js']).stdout, '5\n');
});

test('a child that the script kills saves all its work first', () => {
  const source = `const { fork } = require('child_process'), cluster = require('cluster');
    if (process.send) process.on('message', (n) => {
      for (let i = 0; i < n; i++) String(i); // work
      process.send('done');
    }).send('ready');
    else {
      const kills = [[fork(__filename), (c) => c.kill()], [fork(__filename), (c) => process.kill(c.pid, 'SIGKILL')], [cluster.fork(), (c) => c.kill()]];
      for (const [child, kill] of kills) child.on('message', (word) => (word === 'ready' ? child.send(1000) : kill(child)));
    }`;
  assert.equal(lineWith(project({ 'a.js': source }).profile(['a.js']), '// work').hits, 3000);
});
