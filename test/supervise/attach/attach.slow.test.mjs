// Attaching to processes that these tests start, each with an inspector port of its own.

import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { descendantsOf } from '../../../dist/system/process-table.js';
import { isRunning } from '../../../dist/system/processes.js';
import { freePort, isOpen } from '../../support/ports.mjs';
import { BIN, CLI, lineWith, linuxOnly, posixOnly, project, root, until } from '../../support/project.mjs';

const SERVER = `const server = require('http').createServer((request, response) => {
  for (const end = Date.now() + 5; Date.now() < end; ); // hot
  debugger;
  response.end('ok');
});
server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

async function untilClosed(port) {
  for (let tries = 0; await isOpen(port); tries++) {
    assert.ok(tries < 200, 'the inspector is still open');
    await sleep(50);
  }
}

async function served(t, flag = '--inspect-port', given = undefined) {
  const [here, port] = [project({ 'server.js': SERVER }), given ?? (await freePort())];
  const { child, output } = await here.start(['server.js'], { cli: [`${flag}=${port}`] });
  t.after(() => child.kill('SIGKILL'));
  const ask = async () => (await fetch(`http://127.0.0.1:${Number(output.stdout)}`)).text();
  return { here, port, child, ask };
}

function attach({ here, child }, args, env) {
  const ours = spawn(process.execPath, [...CLI, 'attach', child.pid, ...args], {
    cwd: here.folder,
    env: { ...here.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) ours[name].on('data', (chunk) => (output[name] += chunk));
  return {
    ours,
    begun: () => until(() => output.stderr.includes('sampling'), 'sampling to begin'),
    ended: once(ours, 'close').then(([status]) => ({ ...output, status })),
  };
}

test('a server is sampled twice under load, drops no request, and has its inspector closed', async (t) => {
  const server = await served(t);
  for (const env of [{}, { LINETICK_PORTABLE: '1' }]) {
    let result;
    void attach(server, ['--timeout', '500ms', '-f', 'json'], env).ended.then((ended) => (result = ended));
    while (!result) assert.equal(await server.ask(), 'ok');
    assert.equal(result.status, 0, result.stderr);
    assert.ok(lineWith(JSON.parse(result.stdout), 'hot').selfMs > 0);
    await untilClosed(server.port);
  }
});

for (const [signal, status] of [
  ['SIGINT', 0],
  ['SIGKILL', null],
]) {
  test(`after ${signal} the process goes on, with its inspector closed`, posixOnly, async (t) => {
    const server = await served(t);
    const { ours, begun, ended } = attach(server, []);
    await begun();
    await server.ask();
    ours.kill(signal);
    assert.equal((await ended).status, status);
    await untilClosed(server.port);
    assert.equal(await server.ask(), 'ok');
  });
}

// V8 has optimized each of these loops in mid-run by the time that it prints.
for (const [name, rest] of [
  ['was stuck long before', ''],
  ['lets other work in', 'await new Promise(setImmediate);'],
]) {
  test(`a loop that ${name} is found`, async (t) => {
    const here = project({
      'job.js': `async function main() {
        for (let sum = 0, turn = 0; ; turn++) {
          for (let i = 0; i < 1e6; i++) sum += Math.random();
          if (turn === 30) require('fs').writeSync(1, 'hot');
          ${rest}
        }
      }
      main();`,
    });
    const { child } = await here.start(['job.js'], { cli: [`--inspect-port=${await freePort()}`] });
    t.after(() => child.kill('SIGKILL'));
    const { stdout } = await attach({ here, child }, ['--timeout', '500ms', '-f', 'json']).ended;
    const { files, run } = JSON.parse(stdout);
    assert.ok(files[0]?.functions[0].selfMs > run.wallMs / 2, stdout);
  });
}

/** Starts a script that prints when it is ready. */
async function running(t, source, { flags = [], env, name = 'job.js', files } = {}) {
  const [here, port] = [project({ [name]: source, ...files }), await freePort()];
  Object.assign(here.env, env);
  const started = await here.start([name], { cli: [`--inspect-port=${port}`, ...flags] });
  t.after(() => started.child.kill('SIGKILL'));
  return { here, port, ...started };
}

const BUSY = `function work() {
  for (const end = Date.now() + 20; Date.now() < end; ); // hot
}
const timer = setInterval(work, 5);
console.log('ready');`;
const BRIEF = ['--timeout', '300ms', '-f', 'json'];

async function assertSampled(target, args = BRIEF, env = {}) {
  const { status, stdout, stderr } = await attach(target, args, env).ended;
  assert.equal(status, 0, stderr);
  assert.equal(await isOpen(target.port), false);
  return JSON.parse(stdout);
}

test(
  'the real inspector is found and closed, whatever a title hides or --port says',
  posixOnly,
  async (t) => {
    const target = await running(t, `process.title = 'node'; ${BUSY}`);
    const ways = target.here.run('lsof', ['-v']).status === 0 ? [{}, { LINETICK_PORTABLE: '1' }] : [{}];
    for (const env of ways) {
      const profile = await assertSampled(target, [...BRIEF, '--port', await freePort()], env);
      assert.ok(lineWith(profile, 'hot').selfMs > 0);
    }
  },
);

test('an inspector that only opens after linetick has gone is closed too', posixOnly, async (t) => {
  const target = await running(
    t,
    `require('child_process').execSync('echo ready; until [ -e go ]; do sleep 0.05; done', { stdio: 'inherit' }); setInterval(() => {}, 50);`,
  );
  const { ours, ended } = attach(target, []);
  await until(() => descendantsOf(ours.pid).some(({ name }) => /node|MainThread/.test(name)), 'the guard');
  ours.kill('SIGINT');
  assert.match(
    (await ended).stderr,
    /opens its inspector later, our process \d+ will close it\n.*no inspector opened/,
  );
  target.here.write({ go: '' });
  await until(() => target.output.stderr.includes('Debugger listening'), 'the inspector to open');
  await untilClosed(target.port);
});

test('the inspector of a stuck loop is closed if linetick is killed', posixOnly, async (t) => {
  const target = await running(t, `require('fs').writeSync(1, 'ready'); for (;;);`);
  const { ours, begun } = attach(target, []);
  await begun();
  ours.kill('SIGKILL');
  await untilClosed(target.port);
});

const hasNamespaces = {
  skip: spawnSync('unshare', ['-rn', 'ip', 'link']).status !== 0 && 'needs a network namespace',
};

test('a host in NODE_OPTIONS is seen behind a later port, and gets no signal', hasNamespaces, () => {
  const here = project({ 'job.js': `require('fs').writeFileSync('ready', ''); ${BUSY}` });
  const { stderr } = here.run('unshare', [
    ...['-rn', 'sh', '-c'],
    `NODE_OPTIONS=--inspect-port=0.0.0.0:9400 node --inspect-port=9401 job.js & until [ -e ready ]; do sleep 0.05; done
    node "${BIN}" attach $!; kill $!`,
  ]);
  assert.match(stderr, /^linetick: .*is set to listen on 0.0.0.0[^\n]*\n$/);
});

test('an inspector that turns out to listen beyond loopback is closed at once', hasNamespaces, () => {
  const here = project({
    'job.js': `process.title = 'node'; require('fs').writeFileSync('ready', ''); ${BUSY}`,
  });
  const { stdout, stderr } = here.run('unshare', [
    ...['-rn', 'sh', '-c'],
    `ip link set lo up; node --inspect-port=0.0.0.0:9400 job.js >&- 2>&- & until [ -e ready ]; do sleep 0.05; done
    node "${BIN}" attach $!; echo $? $(grep -c ':24B8 [0-9:]* 0A' /proc/net/tcp); kill $!`,
  ]);
  assert.match(stderr, /its inspector listens on 0.0.0.0:9400, where other machines could run code/);
  assert.equal(stdout, '2 0\n');
});

test('a process that has another id in its container is sampled', hasNamespaces, async (t) => {
  const [here, port] = [project({ 'job.js': BUSY }), await freePort()];
  const outer = spawn(
    'unshare',
    ['-rpf', '--kill-child', process.execPath, `--inspect-port=${port}`, 'job.js'],
    { cwd: here.folder },
  );
  t.after(() => outer.kill('SIGKILL'));
  await once(outer.stdout, 'data');
  await assertSampled({ here, port, child: descendantsOf(outer.pid)[0] });
});

test(
  'a process that the signal would kill gets none, and one that it does end is told of',
  linuxOnly,
  async (t) => {
    const deaf = await running(t, `process.on('SIGUSR1', () => {}).removeAllListeners('SIGUSR1'); ${BUSY}`);
    assert.match(
      (await attach(deaf, BRIEF).ended).stderr,
      /^linetick: .*does not catch SIGUSR1, which would end it/,
    );
    assert.equal(isRunning(deaf.child.pid), true);
    const handling = await running(t, `process.on('SIGUSR1', () => process.exit()); ${BUSY}`);
    assert.match(
      (await attach(handling, BRIEF).ended).stderr,
      /^linetick: .*it ended when it got our SIGUSR1[^\n]*\n$/,
    );
  },
);

test("V8's debugger, which slows promises for good, is never switched on", async (t) => {
  const target = await running(t, BUSY, { env: { NODE_DEBUG_NATIVE: 'INSPECTOR_SERVER' } });
  await assertSampled(target, BRIEF, { NODE_DEBUG_NATIVE: '' });
  assert.match(target.output.stderr, /Profiler\.start/);
  assert.doesNotMatch(target.output.stderr, /Debugger\.enable/);
});

test('coverage is kept', async (t) => {
  const source = `function pick(x) { if (x) { return 1; } return 2; }
    pick(0); ${BUSY}
    process.stdin.on('data', () => process.exit());`;
  const target = await running(t, source, { env: { NODE_V8_COVERAGE: 'coverage' } });
  const profile = await assertSampled(target, BRIEF, { NODE_V8_COVERAGE: '' });
  assert.match(profile.notes.join(), /takes coverage/);
  target.child.stdin.write('end');
  await target.ended;
  const [name] = readdirSync(target.here.path('coverage'));
  const { functions } = target.here.json(`coverage/${name}`).result.find(({ url }) => url.endsWith('job.js'));
  assert.deepEqual(
    functions[1].ranges.map(({ count }) => count),
    [1, 0],
  );
});

test('a file that tsx compiled in memory is shown as it was written', async (t) => {
  const flags = ['--import', pathToFileURL(join(root, 'node_modules/tsx/dist/loader.mjs'))];
  const target = await running(t, `interface Unused {}\n\n${BUSY.replace('work()', 'work(): void')}`, {
    flags,
    name: 'job.ts',
  });
  const { files } = await assertSampled(target);
  const [work] = files[0].functions;
  assert.deepEqual([files[0].noSource, work.name, work.line, work.selfMs > 0], [undefined, 'work', 3, true]);
});

test(
  'a target that is killed keeps the samples of its earlier rounds, and one that ends keeps all',
  posixOnly,
  async (t) => {
    for (const [signal, ending] of [
      ['SIGKILL', [null, 'SIGKILL']],
      ['SIGUSR2', [0, null]],
    ]) {
      const target = await running(t, `${BUSY} process.on('SIGUSR2', () => clearInterval(timer));`);
      const { begun, ended } = attach(target, ['-f', 'json']);
      await begun();
      await sleep(1500);
      target.child.kill(signal);
      const [{ status, stdout }, own] = await Promise.all([ended, target.ended]);
      assert.deepEqual([status, own.status, own.signal], [0, ...ending]);
      assert.ok(lineWith(JSON.parse(stdout), 'hot').selfMs > 0);
    }
  },
);

test('a second attach is refused at once, and the first loses nothing', posixOnly, async (t) => {
  const target = await running(t, BUSY);
  const first = attach(target, ['-f', 'json']);
  await first.begun();
  assert.match(
    (await attach(target, []).ended).stderr,
    /^linetick: .*another `linetick attach` is sampling it\n$/,
  );
  assert.equal(await isOpen(target.port), true);
  first.ours.kill('SIGINT');
  assert.deepEqual(JSON.parse((await first.ended).stdout).notes, []);
  assert.equal(await isOpen(target.port), false);
});

test("a wrapper's busy Node child is named, with the command to sample it", posixOnly, async (t) => {
  const files = {
    'busy.js': `setTimeout(process.exit, 20_000); process.on('disconnect', process.exit); ${BUSY.replace("'ready'", 'String(process.pid)')}`,
  };
  const target = await running(t, `require('child_process').fork('busy.js', { execArgv: [] });`, { files });
  const command = `\`linetick attach ${Number(target.output.stdout)}\``;
  const { notes } = await assertSampled(target, ['--timeout', '1s', '-f', 'json']);
  assert.ok(
    notes.some((note) => note.includes('1 busy Node child') && note.includes(command)),
    notes.join(),
  );
  assert.ok((await attach(target, BRIEF, { LINETICK_PORTABLE: '1' }).ended).stderr.includes(command));
});

test('an inspector that was open stays open', async (t) => {
  const server = await served(t, '--inspect');
  const { status, stdout } = await attach(server, ['--timeout', '100ms']).ended;
  assert.match(stdout, /No sample found a file of the project/);
  assert.deepEqual([status, await isOpen(server.port)], [0, true]);
});

test("another process's inspector is not taken for the one that was asked for", async (t) => {
  const first = await served(t, '--inspect');
  const second = await served(t, '--inspect-port', first.port);
  const { status, stderr } = await attach(second, []).ended;
  assert.equal(status, 2);
  assert.match(stderr, /^linetick: cannot attach to \d+: port \d+ is taken[^\n]*\n$/);
  assert.deepEqual([await first.ask(), await second.ask()], ['ok', 'ok']);
});

test('what is not Node gets no signal, and a wrong pid gets one line', posixOnly, async () => {
  const target = { here: project(), child: spawn('sleep', ['60']) };
  for (const env of [{}, { LINETICK_PORTABLE: '1' }]) {
    assert.match((await attach(target, [], env).ended).stderr, /^linetick: .*it is sleep, and not Node\n$/);
  }
  target.child.kill('SIGTERM');
  assert.deepEqual(await once(target.child, 'exit'), [null, 'SIGTERM']);
  assert.match((await attach(target, []).ended).stderr, /^linetick: .*there is no such process\n$/);
});
