// `--from`.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { profile as profileScript } from '../../../dist/index.js';
import { CLOCKS, assertBalanced, lineWith, project } from '../../support/project.mjs';

const SERVER = `const { spin } = require('block');
spin(50); // start-up
const server = require('node:net').createServer().listen(0, '127.0.0.1', () => {
  for (let i = 0; i < 3; i++)
    spin(5); // serving
  server.close();
});`;

function assertOnlyServing(profile) {
  const [early, late] = ['// start-up', '// serving'].map((text) => lineWith(profile, text));
  assert.deepEqual(
    [early.hits, early.selfMs, early.partial, late.hits, late.partial],
    [0, 0, true, 3, undefined],
  );
  assert.deepEqual(profile.noteKinds, ['from']);
  assert.ok(profile.run.leftOutMs >= 45 && profile.run.skippedMs >= 45);
}

for (const [name, words] of [
  ...CLOCKS.map((clock) => [`the ${clock} clock`, ['--clock', clock, 'a.js']]),
  ['a command', ['sh', '-c', 'node a.js; true']],
  ['a child process', ['parent.js']],
]) {
  test(`--from listening leaves start-up out, for ${name}`, () => {
    const folder = project({ 'a.js': SERVER, 'parent.js': `require('node:child_process').fork('a.js');` });
    const profile = folder.profile(['--from', 'listening', ...words]);
    assertOnlyServing(profile);
    assertBalanced(profile);
  });
}

test('the library takes from, and --memory leaves out the bytes of start-up', async () => {
  const folder = project({ 'a.js': SERVER, 'b.js': SERVER.replace('spin(50)', 'new Array(1e6).fill(1)') });
  assertOnlyServing(await profileScript('a.js', { cwd: folder.folder, env: folder.env, from: 'listening' }));
  await assert.rejects(
    profileScript('a.js', { from: 'soon' }),
    /from must be a number of milliseconds, or 'listening'/,
  );
  assert.equal(
    lineWith(folder.profile(['--memory', '--from', 'listening', 'b.js']), '// start-up').allocatedBytes,
    0,
  );
});

test('a run that never gets there says so, and a pause of the script’s own outlasts --from', () => {
  const folder = project({ 'a.js': 'let a = 1;', 'b.js': `require('linetick').pause();\n${SERVER}` });
  for (const [words, moment] of [
    [['listening', 'a.js'], 'a server listened'],
    [['1m', 'node', 'a.js'], '1m 0s had passed'],
  ]) {
    const { status, stderr } = folder.linetick(['-q', '--from', ...words]);
    assert.deepEqual(
      [status, stderr],
      [0, `linetick: Nothing was recorded: the run ended before ${moment}, which --from waits for.\n`],
    );
  }
  assert.equal(lineWith(folder.profile(['--from', 'listening', 'b.js']), '// serving').hits, 0);
  assert.match(
    folder.linetick(['--from', 'soon', 'a.js']).stderr,
    /Expected a time such as 5s, or the word listening/,
  );
});

test('the timeline follows the size of the heap', () => {
  const source = `const kept = [];
    const timer = setInterval(() => (kept.push(new Array(1e6).fill(1)) === 8) && setTimeout(clearInterval, 250, timer), 30);`;
  const sizes = project({ 'a.js': source })
    .profile(['a.js'])
    .timeline.stretches.map(({ heapBytes }) => heapBytes)
    .filter(Boolean);
  // The last reading is taken at the exit, by when V8 may have freed all that was kept.
  assert.ok(Math.max(...sizes) - sizes[0] > 50e6, sizes.join());
});

test("a cluster's worker that listens begins the recording, and nothing deprecated is used", () => {
  const here = project({
    'a.js': SERVER.replace('server.close();', 'process.disconnect();'),
    'primary.js': `const cluster = require('node:cluster'); cluster.setupPrimary({ exec: 'a.js' }); cluster.fork();`,
  });
  const strict = ['--pending-deprecation', '--throw-deprecation'];
  assertOnlyServing(here.profile([...strict, '--from', 'listening', 'primary.js']));
});
