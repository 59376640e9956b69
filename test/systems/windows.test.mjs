import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import { assertBalanced, lineWith, pathsOf, until } from '../support/project.mjs';
import { NODE_WORK, WORK_THEN_SLEEP } from '../support/scripts.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';
import { BIN, HOME, installLinetick, windowsProject } from '../support/wine.mjs';

const JOB = `for (let i = 0; i < 3; i++) {
  for (const end = Date.now() + 100; Date.now() < end; ); // job
  String(i); // counted
}`;

function profileOf(folder, args) {
  const { status, stdout, stderr } = folder.linetick(['-q', '-o', 'out.json', ...args]);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
  return { ...folder.json(), stdout };
}

/** Runs linetick in a console, presses Ctrl-C once the script is ready, and returns the exit status. */
async function pressCtrlC({ folder, env, read }, args) {
  const tmux = (...words) => spawnSync('tmux', ['-S', join(folder, 'tmux'), ...words], { cwd: folder, env });
  const line = `trap : INT; wine node.exe "$@"; echo $? > ended; mv ended status`;
  tmux('new-session', '-d', 'sh', '-c', line, 'sh', BIN, ...args);
  try {
    await until(() => existsSync(join(folder, 'ready')), 'the script to start');
    tmux('send-keys', 'C-c');
    await until(() => existsSync(join(folder, 'status')), 'the script to end');
    return Number(read('status'));
  } finally {
    tmux('kill-server');
  }
}

before(installLinetick);

for (const release of ['20', '22']) {
  const project = (files) => windowsProject(release, files);
  const name = (words) => `Windows Node ${release}: ${words}`;

  timedTest(name('JavaScript, with its report, arguments and status'), () => {
    const folder = project({
      'a b.js': `${JOB}\nconsole.log(process.platform, process.argv[2]); process.exitCode = 3;`,
    });
    const { status, stdout, stderr } = folder.linetick(['-o', 'out.json', 'a b.js', 'x "y"']);
    assert.deepEqual([status, stdout], [3, 'win32 x "y"\n']);
    assert.match(stderr, /Hottest lines[^]*a b\.js:2/);
    // The job goes by the wall clock, so starting V8's sampler, which is slow under Wine, takes some of its 300ms.
    const { selfMs } = lineWith(folder.json(), '// job');
    ofTime(() => assert.ok(selfMs > 100 && selfMs < 400, `${selfMs}ms`));
    assertBalanced(folder.json());
  });

  test(name('TypeScript and ES modules, and a recursion as deep as under Node'), () => {
    const folder = project({
      'src/main.mts': `import { down } from './lib/down';\nconsole.log(down(9000));\nawait import('../job.mjs');`,
      'src/lib/down.ts': `export const down = (n: number): number => (n ? down(n - 1) + 1 : 0);`,
      'job.mjs': JOB,
    });
    const profile = profileOf(folder, ['src\\main.mts']);
    assert.deepEqual(
      [profile.stdout, pathsOf(profile)],
      ['9000\n', ['job.mjs', 'src/lib/down.ts', 'src/main.mts']],
    );
    assert.equal(lineWith(profile, 'n: number').hits, 9001);
  });

  test(name('workers and children, also through a shell that replaces NODE_OPTIONS'), () => {
    const folder = project({
      'job.js': JOB,
      'a.js': `const { execSync, spawn } = require('child_process'), stdio = 'inherit';
        new (require('worker_threads').Worker)('./job.js');
        spawn(process.execPath, ['job.js'], { stdio });
        execSync('set NODE_OPTIONS=--no-warnings&& node job.js', { stdio });`,
    });
    assert.equal(lineWith(profileOf(folder, ['a.js']), '// counted').hits, 9);
  });

  test(name('a .cmd command, and npm'), () => {
    const folder = project({
      'job.js': JOB,
      'node_modules/.bin/tool.cmd': '@node "%~dp0\\..\\..\\job.js" %*\r\n',
      'package.json': JSON.stringify({
        scripts: { test: 'tool && set NODE_OPTIONS=--no-warnings&& node job.js' },
      }),
    });
    assert.equal(lineWith(profileOf(folder, ['tool']), '// counted').hits, 3);
    const profile = profileOf(folder, ['npm', '--silent', 'test']);
    assert.deepEqual([pathsOf(profile), lineWith(profile, '// counted').hits], [['job.js'], 6]);
  });

  test(name('--timeout, for a script and a command'), () => {
    const folder = project({ 'a.js': 'String(1);\nfor (;;);' });
    for (const words of [
      ['1s', 'a.js'],
      ['6s', 'node', 'a.js'],
    ]) {
      const { status, stderr } = folder.linetick(['--timeout', ...words]);
      assert.equal(status, 124);
      assert.match(stderr, /Stopped on a\.js:2[^]*timed out/);
    }
  });

  test(name('--memory'), () => {
    const folder = project({
      'a.js': 'globalThis.kept = [];\nfor (let i = 0; i < 20; i++)\n  kept.push(new Array(1e5).fill(0));',
    });
    const [{ lines, retainedBytes }] = profileOf(folder, ['--memory', 'a.js']).files;
    for (const bytes of [lines[2].allocatedBytes, retainedBytes]) {
      assert.ok(Math.abs(bytes / 16e6 - 1) < 0.1, `${bytes}`);
    }
  });

  test(name('Ctrl-C runs the script’s handler'), async () => {
    const folder = project({
      'a.js': `process.on('SIGINT', () => setTimeout(() => process.exit(7), 200));
        setInterval(() => {}, 1000); require('fs').writeFileSync('ready', '');`,
    });
    assert.equal(await pressCtrlC(folder, ['-o', 'out.json', 'a.js']), 7);
    assert.equal(folder.json().run.exitCode, 7);
  });

  test(name('Ctrl-C without a handler reports on a stuck script'), async () => {
    const folder = project({ 'a.js': `require('fs').writeFileSync('ready', ''); for (;;);` });
    assert.notEqual(await pressCtrlC(folder, ['-o', 'out.json', '-o', 'out.md', 'a.js']), 0);
    assert.equal(folder.json().run.signal, 'SIGINT');
    assert.match(folder.read('out.md'), /Stopped on a\.js:1/);
  });

  timedTest(name('Node’s own work is not idle time, and a sleep burns no core'), () => {
    const folder = project({ 'work.js': NODE_WORK, 'sleep.js': WORK_THEN_SLEEP });
    const { run } = profileOf(folder, ['work.js']);
    ofTime(() => assert.ok(run.nodeMs > 2 * run.idleMs, JSON.stringify(run)));
    const { stdout } = profileOf(folder, ['sleep.js']);
    ofTime(() => assert.ok(Number(stdout) < 0.3, `${stdout} of a core`));
  });

  test(name('the home folder is hidden in any spelling'), () => {
    const folder = project({ 'a.js': '1;' });
    const spellings = [HOME, HOME.toLowerCase(), HOME.toUpperCase(), HOME.replaceAll('\\', '/')];
    const { run } = profileOf(folder, ['a.js', ...spellings.map((home) => `${home}/x`)]);
    assert.deepEqual(run.command.slice(1), ['~/x', '~/x', '~/x', '~/x']);
  });
}
