// The ways that macOS and Windows take, where showing them needs seconds of real time or a terminal.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { test } from 'node:test';
import { BIN, CLI, assertBalanced, lineWith, project, until } from '../support/project.mjs';
import { NODE_WORK, WORK_THEN_SLEEP } from '../support/scripts.mjs';
import { assertAbout, ofTime, timedTest } from '../support/timed.mjs';

function portable(files) {
  const folder = project(files);
  folder.env.LINETICK_PORTABLE = '1';
  return folder;
}

const needs = (command, why) => ({ skip: spawnSync('sh', ['-c', command]).status !== 0 && why });

timedTest('Node’s own work is told from idle time, also when it comes in short turns', () => {
  const folder = portable({
    'streams.js': NODE_WORK,
    'turns.js': `require('turns');`,
    'node_modules/turns/index.js': `const end = Date.now() + 800;
      (function turn() { require('block').spin(2); if (Date.now() < end) setImmediate(turn); })();`,
    'pool.js': `new (require('node:worker_threads').Worker)('./worker.js');`,
    'worker.js': `require('pool');`,
    'node_modules/pool/index.js': `setTimeout(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600));`,
    'sleep.mjs': `await new Promise((resolve) => setTimeout(resolve, 600)); // wait`,
  });
  for (const name of ['streams.js', 'turns.js']) {
    const profile = folder.profile([name]);
    assertBalanced(profile);
    ofTime(() => assert.ok(profile.run.outsideMs > 2 * profile.run.idleMs, JSON.stringify(profile.run)));
  }
  const { threads } = folder.profile(['pool.js']);
  assertAbout(threads[1].idleMs, 600, 'the idle time of a worker in Atomics.wait');
  const profile = folder.profile(['sleep.mjs']);
  assertAbout(profile.run.idleMs, 600);
  assertAbout(lineWith(profile, '// wait').waits.idleMs, 600);
});

timedTest(
  'with no /proc, the run goes on in the portable way',
  needs('unshare -m true', 'cannot hide /proc'),
  () => {
    const folder = project({ 'a.js': NODE_WORK });
    const line = `mount -t tmpfs none /proc && exec "$@"`;
    const { status, stderr } = folder.run('unshare', [
      '-m',
      'sh',
      '-c',
      line,
      'sh',
      process.execPath,
      BIN,
      'a.js',
    ]);
    assert.equal(status, 0, stderr);
    ofTime(() => assert.match(stderr, /Hottest lines.*\n.*% .* in (Node's own code|node:)/));
  },
);

const COARSE = 'echo 15600000 > /proc/$$/timerslack_ns';

function coarsely(folder, before = '') {
  const result = folder.shell(`${COARSE}; exec ${before} node ${CLI.join(' ')} -o out.json a.js`);
  return { ...result, ...folder.json() };
}

timedTest(
  'with coarse sleeps, work still gets its ticks, and a sleep burns no core',
  needs(COARSE, 'cannot make sleeps coarse'),
  (t) => {
    if (availableParallelism() < 2) return t.skip('no core is spare');
    const { run, stdout } = coarsely(project({ 'a.js': WORK_THEN_SLEEP }));
    // Sleeps alone would give 40.
    ofTime(() => assert.ok(run.ticks > 120, `${run.ticks} ticks`));
    ofTime(() => assert.ok(Number(stdout) < 0.3, `${stdout} of a core`));
  },
);

timedTest(
  'with no core to spare, the report says that ticks were coarse',
  needs(`${COARSE}; taskset -c 0 true`, 'cannot make sleeps coarse'),
  () => {
    const { stderr } = coarsely(project({ 'a.js': WORK_THEN_SLEEP }), 'taskset -c 0');
    ofTime(() => assert.match(stderr, /Ticks came every \d/));
  },
);

for (const [way, make] of Object.entries({ 'with a sentinel': project, 'with none': portable })) {
  test(
    `${way}, Ctrl-C on a terminal comes once, and a kill leaves no raw terminal`,
    needs('tmux -V', 'no tmux'),
    async (t) => {
      const folder = make({
        'count.js': `let count = 0;
        process.on('SIGINT', () => ++count === 1 && setTimeout(() => process.exit(10 + count), 500));
        setInterval(() => {}, 1000); require('fs').writeFileSync('ready', '');`,
        'raw.js': `process.stdin.setRawMode(true); require('child_process').execSync('kill ' + process.pid); for (;;);`,
      });
      const tmux = (...args) => folder.run('tmux', ['-S', folder.path('tmux'), ...args]);
      t.after(() => tmux('kill-server'));
      const line = `trap : INT; node ${BIN} count.js; a=$?; node ${CLI.join(' ')} raw.js; echo $a $? $(stty -a) > draft; mv draft ended`;
      tmux('new-session', '-d', 'sh', '-c', line);
      await until(() => existsSync(folder.path('ready')), 'the script to start');
      tmux('send-keys', 'C-c');
      await until(() => existsSync(folder.path('ended')), 'the scripts to end');
      assert.match(folder.read('ended'), /^11 143 .* icanon /);
    },
  );
}
