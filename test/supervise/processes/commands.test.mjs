import assert from 'node:assert/strict';
import { chmodSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { lookForCommand } from '../../../dist/supervise/processes/find-command.js';
import { isRunning } from '../../../dist/system/processes.js';
import {
  assertBalanced,
  lineWith,
  pathsOf,
  linuxOnly,
  posixOnly,
  project,
  until,
} from '../../support/project.mjs';

const JOB = `for (let i = 0; i < 3; i++) {\n  require('block').block(60); // job\n}\n`;
const STUCK = `for (let i = 0; i < 500; i++) String(i); // counted\nrequire('fs').writeSync(1, process.pid + '\\n');\nfor (;;) require('block').block(50);`;

test('npm test: every Node process joins, and npm’s own code is left out', () => {
  const scripts = { test: 'node job.js && node job.js' };
  const folder = project({ 'package.json': JSON.stringify({ scripts }), 'job.js': JOB });
  const profile = folder.profile(['npm', '--silent', 'test']);
  assert.deepEqual([profile.run.command, pathsOf(profile)], [['npm', '--silent', 'test'], ['job.js']]);
  assert.equal(lineWith(profile, '// job').hits, 6);
  assertBalanced(profile);
});

test('a command keeps its input, its output, its environment and its status', () => {
  const source = `console.log(typeof gc, process.execArgv, process.argv0, require('fs').readFileSync(0, 'utf8'), Object.keys(process.env)); process.exit(3);`;
  const folder = project({ 'a.js': source });
  const { stdout, status } = folder.linetick(['-o', 'out.json', 'node', '--expose-gc', 'a.js'], {
    input: 'typed',
  });
  const plain = folder.node(['--expose-gc', 'a.js'], { input: 'typed', argv0: 'node' });
  assert.deepEqual([stdout, status], [plain.stdout, 3]);
  assert.deepEqual([folder.json().run.exitCode, folder.json().threads.length], [3, 1]);
});

test(
  'a shim is found in node_modules/.bin above, and a tool from elsewhere is not profiled',
  posixOnly,
  () => {
    const tool = project({
      'package.json': '{ "bin": "cli.js" }',
      'cli.js': `require(process.cwd() + '/../job.js');`,
    });
    const folder = project({
      'node_modules/.bin/shim': `#!/bin/sh\nexec node ${tool.path('cli.js')}`,
      'job.js': JOB,
      'below/empty': '',
    });
    chmodSync(folder.path('node_modules/.bin/shim'), 0o755);
    const { status } = folder.linetick(['-o', '../out.json', 'shim'], { cwd: folder.path('below') });
    assert.deepEqual([status, pathsOf(folder.json())], [0, ['../job.js']]);
  },
);

test('on Windows, a batch file is found beside a shell script of the same name', () => {
  const folder = project();
  for (const name of ['tool', 'tool.cmd']) writeFileSync(folder.path(name), '', { mode: 0o755 });
  const env = { PATH: folder.folder, PATHEXT: '.EXE;.CMD' };
  assert.equal(lookForCommand('tool', folder.path('node_modules'), env, true), folder.path('tool.cmd'));
});

test('a command that profiles nothing says why', posixOnly, () => {
  const folder = project();
  for (const [words, status, message] of [
    [['sh', '-c', 'exit 4'], 4, /^linetick: Nothing was profiled: the command started no Node process/],
    [['node', '-e', '1'], 0, /^linetick: Nothing was profiled: .* ran no file of the project/],
  ]) {
    const result = folder.linetick(['-q', ...words]);
    assert.equal(result.status, status);
    assert.match(result.stderr, message);
  }
});

/** The shell stays between linetick and Node, and passes nothing on. */
const IN_SHELL = ['sh', '-c', 'sleep 60 & echo $! > sleeper; node a.js; true'];

async function assertStopped(folder, pid) {
  for (const each of [pid, folder.read('sleeper')].map(Number)) {
    await until(() => !isRunning(each), 'a process to die');
  }
  assert.equal(lineWith(folder.json(), '// counted').hits, 500);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
  test(`${signal} to linetick stops all of a command, and there is a report`, linuxOnly, async () => {
    const folder = project({ 'a.js': STUCK });
    const { child, output, ended } = await folder.start(['-o', 'out.json', '-o', 'out.md', ...IN_SHELL], {
      detached: true,
    });
    // A shell ignores a SIGINT that its child did not get too.
    process.kill(signal === 'SIGINT' ? -child.pid : child.pid, signal);
    const result = await ended;
    assert.deepEqual([result.signal, folder.json().run.signal], [signal, signal]);
    assert.match(result.stderr, new RegExp(`a\\.js:3[^]*stopped by ${signal}`));
    assert.match(folder.read('out.md'), /a\.js:3/);
    await assertStopped(folder, output.stdout);
  });
}

test('a command that is killed still gets its report', posixOnly, async () => {
  const folder = project({ 'a.js': STUCK });
  const { output, ended } = await folder.start(['-o', 'out.json', 'node', 'a.js']);
  process.kill(Number(output.stdout), 'SIGKILL');
  const { signal, stderr } = await ended;
  assert.deepEqual([signal, pathsOf(folder.json())], ['SIGKILL', ['a.js']]);
  assert.match(stderr, /stopped by SIGKILL/);
});

function isShellOfGroup(pid, group) {
  try {
    const [, name, , , itsGroup] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ');
    return name === '(sh)' && Number(itsGroup) === group;
  } catch {
    return false;
  }
}

test('a signal to the whole group, as from Ctrl-C, reaches the command once', linuxOnly, async () => {
  const source = `let count = 0;
    process.on('SIGINT', () => ++count === 1 && setTimeout(() => process.exit(10 + count), 500));
    setInterval(() => {}, 1000); console.log('ready');`;
  const { child, ended } = await project({ 'a.js': source }).start(['node', 'a.js'], { detached: true });
  // On a busy machine, the shell that listens for the group's signals may not run for a while.
  const shells = readdirSync('/proc').filter((pid) => isShellOfGroup(pid, child.pid));
  assert.ok(shells.length > 0);
  for (const pid of shells) process.kill(Number(pid), 'SIGSTOP');
  process.kill(-child.pid, 'SIGINT');
  await setTimeout(300);
  process.kill(-child.pid, 'SIGCONT');
  assert.equal((await ended).status, 11);
});

test('--timeout stops all of a command', linuxOnly, async () => {
  const folder = project({ 'a.js': STUCK });
  const { output, ended } = await folder.start(['--timeout', '4s', '-o', 'out.json', ...IN_SHELL]);
  const { status, stderr } = await ended;
  assert.equal(status, 124);
  assert.match(stderr, /Stopped on a\.js:3[^]*timed out/);
  await assertStopped(folder, output.stdout);
});

test('--runs and --budget work on a command', () => {
  const folder = project({ 'job.js': JOB });
  const { status, stderr } = folder.linetick([
    '--runs',
    '2',
    '--budget',
    'job.js:2=20ms',
    '-o',
    'out.json',
    'node',
    'job.js',
  ]);
  assert.deepEqual(
    [status, lineWith(folder.json(), '// job').hits, folder.json().run.combined.scriptMs.length],
    [1, 3, 2],
  );
  assert.match(stderr, /over budget: job\.js:2/);
});

for (const signal of ['SIGTERM', 'SIGKILL']) {
  test(`${signal} under --runs leaves no script running`, posixOnly, async () => {
    const { child, output, ended } = await project({ 'a.js': STUCK }).start(['--runs', '3', 'a.js']);
    child.kill(signal);
    assert.equal((await ended).signal, signal);
    assert.equal(output.stdout.trim().split('\n').length, 1);
    await until(() => !isRunning(Number(output.stdout)), 'the script to die');
  });
}
