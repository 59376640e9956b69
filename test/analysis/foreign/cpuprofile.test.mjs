// Profiles that V8 took.

import { transformSync } from 'esbuild';
import assert from 'node:assert/strict';
import { symlinkSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { readProfileFile } from '../../../dist/report/output/read-profile.js';
import { lineWith, pathsOf, posixOnly, project } from '../../support/project.mjs';
import { figures } from '../../support/replay.mjs';
import { cpuProfileOf } from '../../support/samples.mjs';
import { assertSays, lastScreen } from '../../support/screen.mjs';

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

const job = (name) => (name ? [name, '/app/src/job.js', 1, 13] : ['', '/app/src/job.js', 1, 0]);

test("a caller's sample on the line of a function that V8 inlined goes to that function, in any file", () => {
  const files = {
    'sum.js': `\n\n\nexports.sum = function sum(list) {\n  for (const x of list) t += x; // sum\n};`,
    'report.js': `exports.report = function report(list) {\n  for (;;) sum(list); // report\n};`,
  };
  const [report, sum] = [
    ['report', '/app/report.js', 1, 32],
    ['sum', '/app/sum.js', 4, 26],
  ];
  const seen = cpuProfileOf([10, 2, report], [400, 5, report], [90, 5, report, sum]);
  assert.deepEqual(figures(opened(seen, files)), { report: 10, sum: 490 });
  assert.deepEqual(figures(opened(seen, files), 'totalMs'), { report: 500, sum: 490 });
  const longer = (line) => ({
    ...files,
    'report.js': files['report.js'].replace('\n};', `\n\n\n${line} // same\n};`),
  });
  assert.deepEqual(figures(opened(seen, longer('return t + 1;'))), { report: 10, sum: 490 });
  assert.deepEqual(figures(opened(seen, longer('while (t) t--;'))), { report: 10, same: 400, sum: 90 });
  const unseen = cpuProfileOf([400, 5, report], [100, 5, sum]);
  assert.deepEqual(figures(opened(unseen, files)), { sum: 500 });
});

test("a file's first statement has its time", () => {
  const native = ['pbkdf2Sync', 'node:internal/crypto/pbkdf2', 63, 19];
  const profile = opened(cpuProfileOf([500, 0, job(), native]), {
    'src/job.js': 'crypto.pbkdf2Sync(); // first',
  });
  assert.deepEqual(figures(profile), { first: 500 });
  const twice = opened(cpuProfileOf([500, 0, job(), native]), {
    'src/job.js': 'pbkdf2Sync();\npbkdf2Sync();',
  });
  assert.match(twice.notes.join(), /top level of src\/job.js called for 500ms .* do not say from which line/);
});

for (const [what, edited] of [
  ['gained a line', SOURCE.replace('  for', '  const unrelated = 1;\n  for')],
  ['lost its loop', 'function work(n) {\n}\nwork(1e9);'],
]) {
  test(`a source whose hot function has ${what} does not fit`, () => {
    const profile = opened(cpuProfileOf([600, 3, job(), job('work')]), { 'src/job.js': edited });
    assert.deepEqual([profile.files[0].noSource, /does not fit/.test(profile.notes)], [true, true]);
  });
}

test('the very file that ran is doubted if it was saved after the profile', () => {
  const here = project({ 'job.js': SOURCE });
  here.write({ 'x.cpuprofile': JSON.stringify(taken(here.path('job.js'))) });
  const notes = () => readProfileFile(here.path('x.cpuprofile'), { root: here.folder }).notes;
  assert.deepEqual(notes(), []);
  utimesSync(here.path('job.js'), 4e9, 4e9);
  assert.match(notes().join(), /job.js was saved after it ran/);
});

/** The events of one thread of a trace, in two chunks. */
function traced({ nodes, samples, timeDeltas }, id) {
  const parentOf = (node) => nodes.find(({ children }) => children.includes(node.id))?.id;
  const lines = samples.map((sample, at) => {
    let before = samples.slice(0, at).filter((other) => other === sample).length;
    return nodes[sample - 1].positionTicks?.find(({ ticks }) => (before -= ticks) < 0).line ?? 0;
  });
  const linked = nodes.map((node) => ({ id: node.id, callFrame: node.callFrame, parent: parentOf(node) }));
  const event = (name, ts, data) => ({ name, ph: 'P', pid: 1, id, ts, args: { data } });
  const chunk = (from, to, own) =>
    event('ProfileChunk', from + 1, {
      cpuProfile: { nodes: own, samples: samples.slice(from, to) },
      lines: lines.slice(from, to),
      timeDeltas: timeDeltas.slice(from, to),
    });
  return [chunk(300), event('Profile', 0, { startTime: id }), chunk(0, 300, linked)];
}

test("a browser's trace opens, packed or not, with its workers and without its extensions", () => {
  const page = taken('http://localhost/src/job.js');
  const extension = cpuProfileOf([900, 1, ['run', 'chrome-extension://abc/main.js', 1, 9]]);
  const traceEvents = [...traced(extension, 1), ...traced(page, 2), { name: 'Layout', ph: 'X' }];
  const here = project({ 'src/job.js': SOURCE, 'trace.json.gz': gzipSync(JSON.stringify({ traceEvents })) });
  const profile = readProfileFile(here.path('trace.json.gz'), { root: here.folder });
  assert.deepEqual([figures(profile), profile.run.runtime, profile.notes], [FIGURES, 'the browser', []]);
  const both = opened([...traceEvents, ...traced(page, 3)]);
  assert.deepEqual([figures(both).heavy, both.threads.length], [1200, 2]);
  assert.match(
    opened([
      ...traced(page, 2),
      { ...traced(page, 2)[0], args: { data: { cpuProfile: { samples: [77] }, timeDeltas: [1] } } },
    ]).notes.join(),
    /trace is missing/,
  );
  here.write({ 'cut.json.gz': gzipSync(JSON.stringify({ traceEvents })).subarray(0, 99) });
  assert.throws(() => readProfileFile(here.path('cut.json.gz')), /it is compressed, and damaged/);
});

test('the older form with a head opens, with or without columns and samples', () => {
  const { nodes, samples } = taken('/app/src/job.js');
  const headOf = ({ id, callFrame, children, hitCount, positionTicks = [] }, hasColumns) => ({
    ...{ ...callFrame, id, hitCount, lineNumber: callFrame.lineNumber + 1 },
    columnNumber: hasColumns ? callFrame.columnNumber + 1 : undefined,
    lineTicks: positionTicks.map(({ line, ticks }) => ({ line, hitCount: ticks })),
    children: children.map((child) => headOf(nodes[child - 1], hasColumns)),
  });
  const timestamps = samples.map((_, at) => 5e6 + 1000 * at);
  const timed = opened({ head: headOf(nodes[0], true), samples, timestamps, startTime: 5, endTime: 6 });
  const bare = opened({ head: headOf(nodes[0], false), startTime: 5, endTime: 5 });
  assert.deepEqual([figures(timed), timed.notes, figures(bare)], [FIGURES, [], FIGURES]);
  assert.match(bare.notes.join(), /^The profile does not say how long its samples took/);
});

test("Bun's rests are idle, and its built-in functions are no generated code", () => {
  const top = ['(module)', '/app/src/job.js', 1, 0];
  const json = cpuProfileOf(
    [100, 2, top, job('work')],
    [600, 3, top, job('work')],
    [50, 0, top, ['from', '', 1, 10]],
  );
  json.nodes.at(-1).callFrame.scriptId = '18';
  json.timeDeltas[101] += 1_500_000;
  const profile = opened(json);
  assert.deepEqual([figures(profile), profile.packages], [{ light: 100, heavy: 600, call: 50 }, []]);
  assert.deepEqual([profile.run.idleMs, profile.run.runtime], [1500, 'Bun']);
});

test("Deno's own files and its packages are not the project's, and its lines of TypeScript are not trusted", () => {
  const json = (url) =>
    cpuProfileOf(
      [600, 3, ['work', url, 1, 9]],
      [100, 9, ['load', 'ext:core/01_core.js', 5, 4]],
      [70, 1, ['parse', 'https://packages.example/@std/yaml/1.0.5/job.js', 1, 9]],
      [30, 1, ['parse', 'file:///home/ann/.cache/deno/npm/packages.example/ms/2.1.3/index.js', 1, 9]],
    );
  const plain = opened(json('file:///app/src/job.js'));
  assert.deepEqual([pathsOf(plain), figures(plain), plain.notes], [['src/job.js'], { heavy: 600 }, []]);
  assertSays(lastScreen(plain), /100ms in Deno's own code/, /70ms inside @std\/yaml/, /30ms inside ms/);
  const typed = opened(json('file:///app/job.ts'), { 'job.ts': SOURCE });
  assert.deepEqual(
    [typed.files[0].lines[0].selfMs, /has no lines for job.ts/.test(typed.notes)],
    [600, true],
  );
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

test("the time of running promises between two of the project's samples stays with its line", () => {
  const stack = [
    ['', 'src/job.js', 1, 0],
    ['work', 'src/job.js', 1, 13],
  ];
  const heavy = [2, 3, ...stack];
  const samples = [
    heavy,
    [5, 0, '(program)'],
    heavy,
    [30, 0, '(program)'],
    heavy,
    [7, 0, '(program)'],
    [9, 0, '(idle)'],
  ];
  assert.deepEqual(figures(opened(cpuProfileOf(...samples))), { heavy: 11 });

  const awaiting = {
    'src/job.js': SOURCE.replace('function work', 'async function w').replace('sum += i', 'sum += await i'),
  };
  const inAsync = [
    ['', 'src/job.js', 1, 0],
    ['w', 'src/job.js', 1, 16],
  ];
  const mixed = [
    [2, 3, ...inAsync],
    [10, 0, '(program)'],
    [8, 2, ...inAsync],
  ];
  assert.deepEqual(figures(opened(cpuProfileOf(...mixed), awaiting)), { light: 8, heavy: 12 });
});
