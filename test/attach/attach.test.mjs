// Attaching to processes that these tests start, each with an inspector port of its own.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, isOpen } from '../support/ports.mjs';
import { CLI, lineWith, posixOnly, project, until } from '../support/project.mjs';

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
