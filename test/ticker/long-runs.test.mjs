// `--from`, and the timeline.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { profile as profileScript } from '../../dist/index.js';
import { CLOCKS, assertBalanced, lineWith, project } from '../support/project.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';
import { assertAbout, assertSlight, ofTime, timedTest } from '../support/timed.mjs';

const SERVER = `const { spin } = require('block');
spin(400); // start-up
const server = require('node:net').createServer().listen(0, '127.0.0.1', () => {
  for (let i = 0; i < 3; i++)
    spin(50); // serving
  server.close();
});`;

function assertOnlyServing(profile) {
  const [early, late] = ['// start-up', '// serving'].map((text) => lineWith(profile, text));
  assert.deepEqual(
    [early.hits, early.selfMs, early.partial, late.hits, late.partial],
    [0, 0, true, 3, undefined],
  );
  assertAbout(late.selfMs, 150);
  assert.deepEqual(profile.noteKinds, ['from']);
  assertSays(lastScreen(profile), /Hottest lines[^%]*% [^%]*\/\/ serving/);
}

for (const [name, words] of [
  ...CLOCKS.map((clock) => [`the ${clock} clock`, ['--clock', clock, 'a.js']]),
  ['a command', ['sh', '-c', 'node a.js; true']],
  ['a child process', ['parent.js']],
]) {
  timedTest(`--from listening leaves start-up out, for ${name}`, () => {
    const folder = project({ 'a.js': SERVER, 'parent.js': `require('node:child_process').fork('a.js');` });
    const profile = folder.profile(['--from', 'listening', ...words]);
    assertOnlyServing(profile);
    assertBalanced(profile);
  });
}

timedTest('the library takes from, and --memory leaves out the bytes of start-up', async () => {
  const folder = project({ 'a.js': SERVER, 'b.js': SERVER.replace('spin(400)', 'new Array(1e6).fill(1)') });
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

timedTest('--from with a time begins in the middle of a busy line, for a script and a command', () => {
  const folder = project({
    'a.js': `require('block').spin(3500); // early\nrequire('block').spin(100); // late`,
  });
  for (const [words, most] of [
    [['a.js'], 1900],
    [['node', 'a.js'], 3400],
  ]) {
    const profile = folder.profile(['--from', '2500ms', ...words]);
    const { selfMs } = lineWith(profile, '// early');
    ofTime(() => assert.ok(selfMs > 400 && selfMs < most, `${selfMs}ms`));
    assertAbout(lineWith(profile, '// late').selfMs, 100);
  }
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

const PHASES = `const { spin } = require('block');
const kept = [];
spin(300); // first
setTimeout(() => {
  for (let i = 0; i < 400; i++) kept.push(new Array(1e4).fill(1));
  spin(400); // last
}, 300);`;

for (const words of [['a.js'], ['--clock', 'exact', 'a.js'], ['sh', '-c', 'node a.js; true']]) {
  timedTest(`the timeline has what ran when, idle time and the heap’s size: ${words.join(' ')}`, () => {
    const { timeline, run } = project({ 'a.js': PHASES }).profile(words);
    const { stretches, stretchMs, places } = timeline;
    assert.ok(stretches.length <= 100 && Math.abs(stretches.length * stretchMs - run.wallMs) < 1);
    const kinds = stretches.map(({ idle, lines: [first] }) =>
      idle > 0.5 ? 'idle' : first?.[1] > stretchMs / 2 && places[first[0]].line,
    );
    const [first, last] = [3, 6].map((line) => kinds.flatMap((kind, at) => (kind === line ? at : [])));
    assertAbout(first.length * stretchMs, 300);
    assertAbout(last.length * stretchMs, 400);
    assertAbout(kinds.slice(first[0], last[0]).filter((kind) => kind === 'idle').length * stretchMs, 300);
    const grown = stretches[last.at(-2)]?.heapBytes - stretches[first.at(-2)]?.heapBytes;
    ofTime(() => assert.ok(grown > 25e6, `the heap grew by ${grown}`));
  });
}

timedTest(
  'a program that mostly idles gets the lines that blocked its loop longest, not those that took most',
  () => {
    const profile = project({
      'a.js': `const { spin } = require('block');
spin(150);
const often = setInterval(() => spin(2), 12);
setTimeout(() => spin(100), 500);
setTimeout(async () => {
  for (let i = 0; i < 60; i++) await new Promise(setImmediate, spin(1));
}, 900);
setTimeout(() => clearInterval(often), 2000);`,
    }).profile(['a.js']);
    assertSays(lastScreen(profile), /Longest blocks of the event loop \S+ a.js:4 /);
    const [longest, next] = profile.timeline.blocks;
    assertAbout(longest.ms, 100);
    assertSlight(next?.ms ?? 0);
  },
);
