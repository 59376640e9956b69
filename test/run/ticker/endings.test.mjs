// However a run ends, there is a profile, and the process ends as it would under node.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  BIN,
  CLI,
  CLOCKS,
  assertBalanced,
  lineWith,
  posixOnly,
  project,
  until,
} from '../../support/project.mjs';

const READY = `require('fs').writeSync(1, 'ready');`;
const STUCK = {
  'an endless loop': `${READY}\nfor (;;);`,
  'a runaway regular expression': `${READY}\n/(a+)+$/.test('a'.repeat(60) + 'b');`,
  'a blocking system call': `${READY}\nrequire('fs').readSync(0, Buffer.alloc(1));`,
};

for (const [what, source] of Object.entries(STUCK)) {
  for (const clock of what === 'an endless loop' ? CLOCKS : ['tick']) {
    test(`Ctrl-C in ${what}, on the ${clock} clock`, posixOnly, async () => {
      const folder = project({ 'a.js': source });
      const { child, ended } = await folder.start(['--clock', clock, '-o', 'out.json', 'a.js']);
      await sleep(300);
      child.kill('SIGINT');
      const { signal, stderr } = await ended;
      assert.equal(signal, 'SIGINT');
      assert.match(stderr, /Stopped on a\.js:2\.[^]*stopped by SIGINT/);
      assert.equal(folder.json().run.end, 'signal');
      assertBalanced(folder.json());
    });
  }

  test(`--timeout in ${what}`, async () => {
    const folder = project({ 'a.js': source });
    const { status, stderr } = await (
      await folder.start(['--timeout', '400ms', '-o', 'out.json', 'a.js'])
    ).ended;
    assert.deepEqual([status, folder.json().run.end], [124, 'timeout']);
    assert.match(stderr, /Stopped on a\.js:2\./);
    assertBalanced(folder.json());
  });
}

const HANDLERS = {
  'exits by itself': [`process.on('SIGINT', () => process.exit(5));`, { status: 5, signal: null }],
  'raises the signal again': [
    `process.once('SIGINT', () => process.kill(process.pid, 'SIGINT'));`,
    { status: null, signal: 'SIGINT' },
  ],
  'is set after a script that Ctrl-C could break': [
    `require('vm').runInThisContext('1', { breakOnSigint: true }); process.on('SIGINT', () => process.exit(6));`,
    { status: 6, signal: null },
  ],
  'was Node’s own, for such a script': [
    `require('vm').runInThisContext('1', { breakOnSigint: true });`,
    { status: null, signal: 'SIGINT' },
  ],
  'was taken off again': [
    `const f = () => {}; process.on('SIGINT', f).off('SIGINT', f);`,
    { status: null, signal: 'SIGINT' },
  ],
};

for (const [what, [source, expected]] of Object.entries(HANDLERS)) {
  test(`a Ctrl-C handler that ${what}`, posixOnly, async () => {
    const { child, ended } = await project({
      'a.js': `${source} setInterval(() => {}, 1000); ${READY}`,
    }).start(['a.js']);
    child.kill('SIGINT');
    const { status, signal, stderr } = await ended;
    assert.deepEqual({ status, signal }, expected);
    assert.equal(stderr.match(/^wall /gm).length, 1);
  });
}

test('a server under load, stopped with Ctrl-C, has the hits of every request', posixOnly, async () => {
  const source = `const server = require('http').createServer(async (request, response) => {
      await null;
      require('block').block(10); // slow
      response.end('ok');
    }).listen(0, '127.0.0.1', () => console.log(server.address().port));`;
  const folder = project({ 'a.js': source });
  const { child, output, ended } = await folder.start(['-o', 'out.json', 'a.js']);
  await Promise.all(
    Array.from({ length: 60 }, async () => (await fetch(`http://127.0.0.1:${Number(output.stdout)}`)).text()),
  );
  child.kill('SIGINT');
  assert.match((await ended).stderr, /Hottest lines/);
  assert.equal(lineWith(folder.json(), '// slow').hits, 60);
  assertBalanced(folder.json());
});

const EXITS = {
  'process.exit': ['process.exit(4);', 'exit'],
  'an exit handler that exits': [`process.on('exit', () => process.exit(6));`, 'exit'],
  'an uncaught error': ['null.x;', 'error'],
  'an unhandled rejection': [`Promise.reject('no');`, 'error'],
  'a stack overflow': ['(function f() { f(); })();', 'error'],
  'an error that a handler takes': [`process.on('uncaughtException', () => {}); null.x;`, 'exit'],
};

for (const [what, [ending, end]] of Object.entries(EXITS)) {
  test(`${what} gives a report that covers exit handlers, and node's status`, () => {
    const folder = project({
      'a.js': `process.on('exit', () => {\n  require('block').block(20);\n});\n${ending}`,
    });
    const { status, stderr } = folder.linetick(['-o', 'out.json', 'a.js']);
    assert.equal(status, folder.node(['a.js']).status);
    assert.match(stderr, /Hottest lines/);
    assert.doesNotMatch(stderr, /lt\$\$|dist[\\/]/);
    assert.deepEqual([folder.json().run.end, folder.json().run.exitCode], [end, status]);
    assert.equal(lineWith(folder.json(), 'block(20)').hits, 1);
  });
}

test('a top-level await that never settles exits with 13', () => {
  const { status, stderr } = project({ 'a.mjs': 'await new Promise(() => {});' }).linetick(['a.mjs']);
  assert.equal(status, 13);
  assert.match(stderr, /^wall /m);
});

const WORKING = `${READY}\nfor (let i = 0; ; i++) {\n  require('block').block(20);\n}`;

test(`SIGKILL leaves a recent checkpoint`, posixOnly, async () => {
  const folder = project({ 'a.js': WORKING });
  const { child, ended } = await folder.start(['-o', 'out.json', 'a.js']);
  // Every read finds a whole file, because each checkpoint replaces the last at once.
  await until(
    () => existsSync(folder.path('out.json')) && lineWith(folder.json(), 'block(20)').hits > 40,
    'checkpoints',
  );
  child.kill('SIGKILL');
  assert.equal((await ended).signal, 'SIGKILL');
  assert.equal(folder.json().run.end, 'checkpoint');
  assert.ok(lineWith(folder.json(), 'block(20)').hits > 10);
  assertBalanced(folder.json());
  assert.match(folder.linetick(['report']).stdout, /checkpoint was saved before the run ended/);
});

test(
  'the checkpoints of a project of many files have them all, and never replace the report',
  posixOnly,
  async () => {
    const parts = Array.from({ length: 40 }, (_, at) => [`p${at}.js`, `exports.n = ${at};`]);
    const source = `for (let at = 0; at < 40; at++) require('./p' + at), require('block').block(15);\n${WORKING}`;
    for (const [signal, end] of [
      ['SIGKILL', 'checkpoint'],
      ['SIGTERM', 'signal'],
    ]) {
      const folder = project({ 'a.js': source, ...Object.fromEntries(parts) });
      const { child, ended } = await folder.start(['-o', 'out.json', 'a.js']);
      await until(() => lineWith(folder.json(), 'block(20)').hits > 0, 'checkpoints');
      child.kill(signal);
      await ended;
      assert.deepEqual([folder.json().run.end, folder.json().files.length], [end, 41]);
      assertBalanced(folder.json());
    }
  },
);

for (const signal of ['SIGTERM', 'SIGHUP']) {
  for (const [what, source] of Object.entries({
    stuck: STUCK['an endless loop'],
    idle: `${READY}\nsetInterval(() => {}, 50);`,
  })) {
    test(
      `${signal} to a script that is ${what} prints the report and writes every file`,
      posixOnly,
      async () => {
        const folder = project({ 'a.js': source });
        const { child, ended } = await folder.start(['-o', 'out.html', '-o', 'out.json', 'a.js'], {
          cli: [BIN],
        });
        child.kill(signal);
        const result = await ended;
        assert.deepEqual([result.signal, folder.json().run.signal], [signal, signal]);
        assert.match(result.stderr, new RegExp(`stopped by ${signal}`));
        assert.match(folder.read('out.html'), /<title>linetick/);
      },
    );
  }
}

test('a handler that only listens once gets to finish its slow work', posixOnly, async () => {
  const source = `process.once('SIGTERM', () => setTimeout(() => process.exit(5), 300));
    setInterval(() => {}, 1000); ${READY}`;
  const { child, ended } = await project({ 'a.js': source }).start(['a.js']);
  child.kill('SIGTERM');
  assert.equal((await ended).status, 5);
});

test('process.abort leaves a checkpoint', posixOnly, () => {
  const folder = project({ 'a.js': `require('block').block(100);\nprocess.abort();` });
  assert.equal(folder.linetick(['-o', 'out.json', 'a.js']).signal, 'SIGABRT');
  assert.deepEqual([folder.json().run.end, lineWith(folder.json(), 'abort').hits], ['checkpoint', 1]);
});

test(
  'a full disk gets a message, and the profile is kept elsewhere',
  { skip: !existsSync('/dev/full') },
  () => {
    const folder = project({ 'a.js': '1;' });
    symlinkSync('/dev/full', folder.path('out.json'));
    const { status, stderr } = folder.linetick(['-q', '-o', 'out.json', 'a.js']);
    assert.deepEqual(
      [status, stderr],
      [2, 'linetick: cannot write out.json: the disk is full; `linetick report` still has the profile\n'],
    );
    assert.ok(statSync('/dev/full').isCharacterDevice());
  },
);

const EARLIER = '{"format":"linetick-profile"}';

test('a write that fails halfway leaves the earlier file as it was', posixOnly, () => {
  const folder = project({ 'a.js': `1; //${' '.repeat(100_000)}`, 'out.json': EARLIER });
  const command = `trap '' XFSZ; ulimit -f 20; exec "$@"`;
  const run = `process.exitCode = require('child_process').spawnSync('sh', ['-c', ${JSON.stringify(command)}, 'sh', ...process.argv.slice(1)], { stdio: 'inherit' }).status`;
  const { status, stderr } = folder.node([
    '-e',
    run,
    process.execPath,
    ...CLI,
    '-q',
    '-o',
    'out.json',
    'a.js',
  ]);
  assert.deepEqual([status, folder.read('out.json')], [2, EARLIER]);
  assert.match(stderr, /^linetick: cannot write out\.json: the file would be too large/);
  assert.deepEqual(
    readdirSync(folder.folder).filter((name) => name.endsWith('.tmp')),
    [],
  );
});

test('a closed pipe loses no file, and is not complained of', async () => {
  const folder = project({ 'a.js': `${READY} require('block').block(300);\n${'1;\n'.repeat(30_000)}` });
  const run = await folder.start(['-o', 'out.json', 'a.js']);
  run.child.stderr.destroy();
  assert.deepEqual([(await run.ended).status, folder.json().run.end], [0, 'exit']);

  const report = spawn(process.execPath, [...CLI, 'report', '--all', folder.path('out.json')]);
  report.stdout.destroy();
  assert.equal(await text(report.stderr), '');
});
