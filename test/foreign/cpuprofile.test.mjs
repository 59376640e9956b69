// Profiles that V8 took.

import { transformSync } from 'esbuild';
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { readProfileFile } from '../../dist/output/read-profile.js';
import { lineWith, pathsOf, posixOnly, project } from '../support/project.mjs';
import { figures } from '../support/replay.mjs';
import { cpuProfileOf } from '../support/samples.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';

const SOURCE = `function work(n) {
  let sum = 0; // light
  for (let i = 0; i < n; i++) sum += i; // heavy
  return pack(sum); // packs
}
work(1e9); // call
`;

function taken(url, heavyMs = 600) {
  const stack = [
    ['', url, 1, 0],
    ['work', url, 1, 13],
  ];
  return cpuProfileOf(
    [100, 2, ...stack],
    [heavyMs, 3, ...stack],
    [200, 1, ...stack, ['pack', '/elsewhere/node_modules/packer/index.js', 1, 13]],
    [100, 0, '(idle)'],
  );
}

function opened(json, files = { 'src/job.js': SOURCE }) {
  const here = project({ ...files, 'x.cpuprofile': JSON.stringify(json) });
  return readProfileFile(here.path('x.cpuprofile'), { root: here.folder });
}

const FIGURES = { light: 100, heavy: 600, packs: 200 };

for (const url of [
  'file:///home/ann/app/src/job.js',
  '/srv/app/src/job.js',
  'file:///C:/My%20work/src/job.js',
  'C:\\work\\src\\job.js',
  'http://localhost:3000/src/job.js?t=1',
]) {
  test(`the lines of ${url} are found here`, () => {
    const profile = opened(taken(url));
    assert.deepEqual([pathsOf(profile), profile.notes], [['src/job.js'], []]);
    assert.deepEqual(figures(profile), FIGURES);
    assert.deepEqual(figures(profile, 'totalMs'), { ...FIGURES, call: 900 });
    assert.deepEqual([profile.run.wallMs, profile.run.idleMs, profile.run.clock], [1000, 100, 'sample']);
  });
}

test('each of several files keeps its own time', () => {
  const top = (name) => ['', `/app/${name}.js`, 1, 0];
  const json = cpuProfileOf([100, 1, top('a')], [30, 2, top('a'), top('b')], [500, 1, top('a'), top('c')]);
  const profile = opened(json, {
    'a.js': 'go(); // a',
    'b.js': 'go();\ngo(); // b',
    'c.js': 'go(); // c\ngo(); // never sampled',
  });
  assert.deepEqual([figures(profile), profile.run.wallMs], [{ a: 100, b: 30, c: 500 }, 630]);
});

test('the ranking has the lines and the packages, and no counts', () => {
  const screen = lastScreen(opened(taken('/app/src/job.js')));
  assertSays(screen, /70% 700ms in work.* 60% src\/job.js:3 /, /20% 200ms inside packer/);
  assert.doesNotMatch(screen, /hits|never|calls/);
});

test('nodes that name their parents, and counts with no samples, give the same figures', () => {
  const [linked, counted] = [taken('/app/src/job.js'), taken('/app/src/job.js')];
  for (const node of linked.nodes) {
    for (const child of node.children) linked.nodes[child - 1].parent = node.id;
    delete node.children;
  }
  assert.deepEqual(figures(opened({ profile: linked })), FIGURES);
  const untimed = opened({ ...counted, samples: undefined, timeDeltas: undefined });
  assert.deepEqual([figures(untimed), untimed.timeline], [FIGURES, undefined]);
});

for (const [what, files, note] of [
  ['no source', {}, /no source here for .*job.js/],
  ['a source that has changed', { 'src/job.js': `// One.\n// Two.\n// Three.\n${SOURCE}` }, /does not fit/],
]) {
  test(`with ${what}, that is said and lines are still ranked`, () => {
    const profile = opened(taken('/app/src/job.js'), files);
    assert.match(profile.notes.join(), note);
    assert.equal(profile.files[0].source.trim(), '');
    assert.match(lastScreen(profile), /60% \S*job.js:3/);
  });
}

test('a source map leads to the original lines', () => {
  const typed = `interface Unused {\n  n: number;\n}\n\n${SOURCE.replace('(n)', '(n: number)')}`;
  const { code } = transformSync(typed, { loader: 'ts', sourcemap: 'inline', sourcefile: '../src/job.ts' });
  const profile = opened(taken('/app/dist/job.js'), { 'dist/job.js': code, 'src/job.ts': typed });
  assert.deepEqual([pathsOf(profile), figures(profile)], [['src/job.ts'], FIGURES]);
});

test('lines that a compiler joined are not passed off as one hot line', () => {
  const options = { sourcemap: 'inline', sourcefile: 'job.ts', minifyWhitespace: true };
  const url = '/app/job.js';
  const profile = opened(cpuProfileOf([500, 1, ['work', url, 1, 13]]), {
    'job.js': transformSync(SOURCE, options).code,
    'job.ts': SOURCE,
  });
  assert.match(profile.notes.join(), /job.ts ran with its lines joined/);
});

test('no file outside the root is read, by its path, a link or a source map', posixOnly, () => {
  const other = project({ 'job.js': `${SOURCE}// private\n` });
  const outside = other.path('job.js');
  const { code, map } = transformSync(SOURCE, {
    sourcemap: true,
    sourcefile: outside,
    sourcesContent: false,
  });
  const here = project({ 'built.js': `${code}//# sourceMappingURL=built.js.map`, 'built.js.map': map });
  symlinkSync(outside, here.path('linked.js'));
  for (const url of [outside, `${here.folder}/../..${outside}`, 'linked.js', 'built.js']) {
    here.write({ 'x.cpuprofile': JSON.stringify(taken(url)) });
    const profile = readProfileFile(here.path('x.cpuprofile'), { root: here.folder });
    assert.equal(profile.files.length, 1);
    assert.doesNotMatch(JSON.stringify(profile), /private/);
  }
});

const whole = taken('/app/src/job.js');
for (const [json, message] of [
  [{ traceEvents: [] }, /is a DevTools trace/],
  [[{ ph: 'X' }], /is a DevTools trace/],
  [{ head: { selfSize: 0 } }, /is a heap profile/],
  [{ snapshot: {}, nodes: [1] }, /is a heap snapshot/],
  [
    { ...whole, samples: [99], timeDeltas: [1] },
    /damaged CPU profile: a sample is of a node that is not there/,
  ],
  [{ ...whole, timeDeltas: [1] }, /damaged CPU profile: its timeDeltas/],
  [{ ...whole, nodes: [{ ...whole.nodes[0], children: [1] }] }, /damaged CPU profile: .*circle/],
]) {
  test(`it is refused with ${message}`, () => assert.throws(() => opened(json), message));
}

test('diff takes two of them', () => {
  const [before, after] = [6000, 600].map((ms) => JSON.stringify(taken('/app/src/job.js', ms)));
  const here = project({ 'app/src/job.js': SOURCE, 'a.cpuprofile': before, 'b.cpuprofile': after });
  const { stdout } = here.linetick(['diff', '--root', 'app', 'a.cpuprofile', 'b.cpuprofile']);
  assertSays(stdout, /^6.4× faster/, /-5.40s .*src\/job.js:3/);
  assert.doesNotMatch(stdout, /hits/);
});

test("a profile from Node's own flag opens", () => {
  const here = project({ 'job.js': SOURCE.replace('1e9', '3e8').replace('pack(sum)', 'sum') });
  here.node(['--cpu-prof', '--cpu-prof-name=x.cpuprofile', 'job.js']);
  const profile = JSON.parse(here.linetick(['report', 'x.cpuprofile', '-f', 'json']).stdout);
  assert.deepEqual(profile.notes, []);
  assert.ok(lineWith(profile, 'call').totalMs > 0);
});
