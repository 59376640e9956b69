// The ways that macOS and Windows take, as far as Linux can show them.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { test } from 'node:test';
import { spellingsOf } from '../../dist/system/home.js';
import { isRunning } from '../../dist/system/processes.js';
import {
  BIN,
  CLI,
  assertBalanced,
  lineWith,
  linuxOnly,
  pathsOf,
  posixOnly,
  project,
  until,
} from '../support/project.mjs';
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

test('an event queue that looks like a pipe, as on macOS, is handed to no child', linuxOnly, () => {
  const folder = project({
    'queue.cjs': `const fs = require('fs'), { fstatSync } = fs;
      fs.fstatSync = (fd) => {
        const stat = fstatSync(fd);
        return fs.readlinkSync('/proc/self/fd/' + fd).includes('eventpoll') ? Object.assign(stat, { mode: fs.constants.S_IFIFO }) : stat;
      };
      console.log(require(${JSON.stringify(BIN.replace('cli/main', 'supervise/processes/descriptors'))}).EXTRA_DESCRIPTORS.join());`,
  });
  assert.equal(folder.shell('echo | node queue.cjs 3<&0 4<queue.cjs').stdout, '3,4\n');
  assert.equal(folder.shell('LINETICK_PORTABLE=1 node queue.cjs 3<queue.cjs').stdout, '3\n');
});

test('a pipe that an argument names reaches the script', posixOnly, () => {
  const folder = portable({ 'a.js': `console.log(require('fs').readFileSync(process.argv[2], 'utf8'));` });
  assert.equal(
    folder.shell(`echo piped | node ${BIN} -q a.js /dev/fd/3 3<&0 </dev/null`).stdout,
    'piped\n\n',
  );
});

test(
  'with no sentinel, a command is still stopped and reported, and a script dies with linetick',
  posixOnly,
  async () => {
    const folder = portable({
      'a.js': `require('fs').writeSync(1, process.pid + '\\n');\nfor (;;) require('block').block(50);`,
    });
    for (const [words, signal] of [
      [['sh', '-c', 'node a.js; true'], 'SIGTERM'],
      [['a.js'], 'SIGKILL'],
    ]) {
      const { child, output, ended } = await folder.start(words, { cli: [BIN] });
      child.kill(signal);
      assert.equal(/stopped by/.test((await ended).stderr), signal === 'SIGTERM');
      await until(() => !isRunning(Number(output.stdout)), 'the script to die');
    }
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

test('patterns match in any case', () => {
  const folder = portable({ 'a.js': `require('./lib/b.js');`, 'lib/b.js': '1;' });
  assert.deepEqual(pathsOf(folder.profile(['--exclude', 'LIB', 'a.js'])), ['a.js']);
});

test('the home folder is found in any spelling, and a longer name is not', () => {
  const hidden = (home, text) => text.replace(spellingsOf([home], true), '~');
  for (const text of ['c:/users/jo ann', 'C:\\\\Users\\\\Jo Ann', '/c/Users/Jo Ann', 'C%3A/Users/Jo%20Ann']) {
    assert.equal(hidden('C:\\Users\\Jo Ann', `--in=${text}/x`), '--in=~/x');
  }
  assert.equal(hidden('/Users/jo', '/users/JO/a /Users/joe /Users/jo'), '~/a /Users/joe ~');
});
