import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { Profile as Pprof } from 'pprof-format';
import { formatProfile, profile as profileScript } from '../../../dist/index.js';
import { diffProfiles } from '../../../dist/profile/changes/diff.js';
import { renderChanges } from '../../../dist/report/changes/formats.js';
import { MARKUP, fileOf, profileOf } from '../../support/profiles.mjs';
import { lineWith, project } from '../../support/project.mjs';

function assertBytes(actual, expected, what) {
  assert.ok(Math.abs(actual / expected - 1) < 0.1, `${what}: ${actual} bytes, not about ${expected}`);
}

/** V8 may compile while a line is being watched. */
function assertNextToNothing({ allocatedBytes, hits }) {
  assert.ok(allocatedBytes < hits, `${allocatedBytes} bytes in ${hits} hits`);
}

const heldBy = ({ files }, name) =>
  files.flatMap((file) => file.functions).find((fn) => fn.name === name).retainedBytes;

/** What V8 allocates for `count` pushes: each store is one and a half times the last, and 16 more. */
function pushBytes(count) {
  let total = 0;
  for (let size = 0; size < count; total += 8 * size) size += 1 + ((size + 1) >> 1) + 16;
  return total;
}

const JOB = `const kept: unknown[] = [];
  const maker = require('maker'), list: number[] = [];
  const text = Buffer.alloc(4000, 'a');
  let last: unknown;
  let sum = 0;
  function churn(i: number) {
    last = new Array(1000).fill(i); // array
  }
  function leak(i: number) {
    kept.push(new Array(500).fill(i)); // leak
  }
  for (let i = 0; i < 5000; i++) {
    churn(i);
    leak(i);
    last = text.toString('latin1'); // string
    last = Buffer.alloc(20_000); // buffer
    last = maker.make(); // package
  }
  for (let i = 0; i < 100_000; i++) {
    list.push(i); // growing
    sum = (sum + i) & 255; // nothing
  }
  for (let i = 0; i < 1_000_000; i++) last = i % 400_000 === 399_999 ? new Array(1e6).fill(0) : 0; // rare`;

let measured;
const job = () => {
  if (measured) return measured;
  const folder = project({
    'a.ts': JOB,
    'node_modules/maker/index.js': 'exports.make = () => new Array(2000).fill(0);',
  });
  return (measured = { folder, profile: folder.profile(['--memory', 'a.ts']) });
};

test('bytes agree with arithmetic, and a line that allocates nothing shows nothing', () => {
  const { profile } = job();
  const expected = {
    array: 5000 * 8000,
    leak: 5000 * 4000,
    string: 5000 * 4000,
    buffer: 5000 * 20_000,
    package: 5000 * 16_000,
    growing: pushBytes(100_000),
    rare: 2 * 8e6,
  };
  for (const [name, bytes] of Object.entries(expected)) {
    assertBytes(lineWith(profile, `// ${name}`).allocatedBytes, bytes, name);
  }
  const { hits, allocatedBytes } = lineWith(profile, '// nothing');
  assert.deepEqual([hits, allocatedBytes], [100_000, 0]);
});

test('hot lines that are read in batches keep their own bytes', () => {
  const profile = project({
    'a.js': `let sum = 0;
      const list = [];
      for (let i = 0; i < 2_000_000; i++) {
        globalThis.a = new Array(10); // small
        sum = (sum + i) & 255; // nothing
        if (i % 3 === 0) globalThis.b = new Array(40); // third
        if (i >= 1_000_000) list.push(i); // late
      }
      for (let i = 0; i < 2000; i++) globalThis.c = new Array(11_500); // bulky`,
  }).profile(['--memory', 'a.js']);
  // An array has 48 bytes of headers.
  const expected = { small: 2e6 * 128, third: (2e6 / 3) * 368, late: pushBytes(1e6), bulky: 2000 * 92_000 };
  for (const [name, bytes] of Object.entries(expected)) {
    assertBytes(lineWith(profile, `// ${name}`).allocatedBytes, bytes, name);
  }
  assertNextToNothing(lineWith(profile, '// nothing'));
});

test('small objects that live long, and a list that two statements grow, keep to their lines and functions', () => {
  const profile = project({
    'a.js': `const kept = [];
      const point = (i) => ({ x: i, y: i }); // point
      const pair = (i) => [i, i]; // pair
      for (let i = 0; i < 4e5; i++) {
        kept.push(point(i)); kept.push(pair(i)); // list
      }`,
  }).profile(['--memory', 'a.js']);
  for (const [name, bytes] of Object.entries({ point: 16e6, pair: 25.6e6 })) {
    assertBytes(lineWith(profile, `// ${name}`).allocatedBytes, bytes, name);
    assertBytes(heldBy(profile, name), bytes, `held by ${name}`);
  }
  assertBytes(lineWith(profile, '// list').allocatedBytes, pushBytes(8e5), 'list');
});

test('middling steps that only begin once a line is hot are found, and are no larger than they are', () => {
  const profile = project({
    'a.js': `function step(i) {
        const size = i > 1e6 && i % 4000 === 0 ? 12_500 : 0; // nothing
        globalThis.last = size ? new Array(size) : null; // steps
      }
      for (let i = 0; i <= 2e6; i++) step(i);`,
  }).profile(['--memory', 'a.js']);
  assertBytes(lineWith(profile, '// steps').allocatedBytes, 250 * 1e5, 'steps');
  assertNextToNothing(lineWith(profile, '// nothing'));
});

test('bytes that no line made are ranked and held too, and a thread that cannot tell is named', () => {
  const profile = project({
    'a.js': `require('later').start();
      const worker = new (require('node:worker_threads').Worker)('./busy.js');
      worker.on('message', () => worker.terminate());`,
    'busy.js': `require('node:worker_threads').parentPort.postMessage(0);\nsetInterval(() => {}, 1000);`,
    'node_modules/later/index.js': `exports.start = () => setImmediate(() => (exports.kept = new Array(5e6).fill(0)));`,
  }).profile(['--memory', 'a.js']);
  assertBytes(profile.run.otherHeldBytes, 40e6, 'held');
  const report = formatProfile(profile, 'text');
  assert.match(report, /allocated most.*\n.*\n +(9\d|100)% +4\d MB +none of your lines/);
  assert.match(report, /not measured in 1 thread[^]*Another 4\d MB are still held/);
});

test('a leak is told from churn', () => {
  assertBytes(heldBy(job().profile, 'leak'), 5000 * 4000, 'held');
  assert.ok(heldBy(job().profile, 'churn') < 1e5);
});

test('held Buffers and typed arrays go to the function that made them', () => {
  const profile = project({
    'a.js': `const kept = [];
      function churn() { return Buffer.alloc(100_000).length; }
      function leak() { kept.push(Buffer.alloc(100_000)); }
      function typed() { kept.push(new Float64Array(5000)); }
      function read() { kept.push(require('node:fs').readFileSync('data')); }
      for (let i = 0; i < 200; i++) [churn, leak, typed, read].forEach((make) => make());`,
    data: 'x'.repeat(150_000),
  }).profile(['--memory', 'a.js']);
  for (const [name, bytes] of Object.entries({ leak: 20e6, typed: 8e6, read: 30e6 })) {
    assertBytes(heldBy(profile, name), bytes, name);
  }
  assert.ok(heldBy(profile, 'churn') < 1e5);
  assert.ok(profile.run.otherHeldBytes < 2e6);
});

test('what a top level keeps is held, though no function uses it', () => {
  const folder = project({
    'a.mjs': 'const all = [];\nfor (let i = 0; i < 20; i++) all.push(new Array(1e5).fill(0));',
  });
  assertBytes(folder.profile(['--memory', 'a.mjs']).files[0].retainedBytes, 16e6, 'held');
});

test('every format shows bytes, and no times', () => {
  const { profile } = job();
  for (const format of ['text', 'markdown']) {
    const report = formatProfile(profile, format);
    const [, total, perHit] = /allocated most.*\n+.*\n(?:.*\n)?.* (\d+) MB.* (\d+) kB.*a\.ts:16/.exec(report);
    assertBytes(total * 1e6, 5000 * 20_000, 'total');
    assertBytes(perHit * 1e3, 20_000, 'per hit');
    assertBytes(/Still held at the end[^]* (\d+) MB .*leak/.exec(report)[1] * 1e6, 5000 * 4000, 'held');
    assert.match(report, /bends times/);
  }
  const csv = formatProfile(profile, 'csv');
  assert.match(csv, /,partial,allocated_bytes,bytes_per_hit\r/);
  const { allocatedBytes } = lineWith(profile, '// buffer');
  assert.match(csv, RegExp(`"a.ts",16,5000,,,,,,,,".*",,${allocatedBytes},${allocatedBytes / 5000}\r`));
  for (const format of ['speedscope', 'cpuprofile']) {
    assert.match(formatProfile(profile, format), /times bent by --memory/);
  }
  const { sample } = Pprof.decode(gunzipSync(formatProfile(profile, 'pprof')));
  const most = (index) => Math.max(...sample.map(({ value }) => Number(value[index])));
  assertBytes(most(0), 5000 * 4000, 'inuse_space');
  assertBytes(most(1), 5000 * 20_000, 'alloc_space');
});

test('diff compares bytes, and refuses a plain run', () => {
  const of = (allocatedBytes) => {
    const profile = profileOf([fileOf('a.js', MARKUP, { 1: { hits: 1, selfMs: 50, allocatedBytes } })]);
    return JSON.stringify({ ...profile, run: { ...profile.run, memory: allocatedBytes && true } });
  };
  const folder = project({ 'a.json': of(8e6), 'b.json': of(2e6), 'plain.json': of(undefined) });
  assert.match(
    folder.linetick(['diff', 'a.json', 'b.json']).stdout,
    /Allocated: 8\.0 MB → 2\.0 MB \(-75%\)[^]*-6\.0 MB +8\.0 MB +2\.0 MB +a\.js:1/,
  );
  const { status, stderr } = folder.linetick(['diff', 'a.json', 'plain.json']);
  assert.equal(status, 2);
  assert.match(stderr, /cannot compare a --memory run with a plain one/);
});

test('diff names the function whose leak has gone, and calls that a change', () => {
  const of = (retainedBytes, line) => {
    const file = fileOf('a.js', 'a();\nb();', { 1: { hits: 1, allocatedBytes: 50e6 } });
    file.functions = [{ name: 'remember', line, column: 0, calls: 1, selfMs: 0, totalMs: 0, retainedBytes }];
    const profile = profileOf([file]);
    return JSON.stringify({ ...profile, run: { ...profile.run, memory: true, otherHeldBytes: 0 } });
  };
  const folder = project({ 'leak.json': of(40e6, 1), 'fixed.json': of(0, 2) });
  const diff = (...args) => folder.linetick(['diff', 'leak.json', ...args]).stdout;
  assert.match(diff('fixed.json'), /-40 MB +40 MB +0 B +a\.js:2 +remember/);
  assert.deepEqual(
    ['fixed.json', 'leak.json'].map((other) => JSON.parse(diff(other, '-f', 'json')).verdict),
    ['changed', 'same'],
  );
});

test('diff matches held bytes across an added or renamed file, and does not compare them if a thread could not tell', () => {
  const holding = (path, name, retainedBytes) => ({
    ...fileOf(path, `function ${name}() {}`, { 1: { allocatedBytes: 50e6 } }),
    functions: [{ name, line: 1, column: 0, calls: 1, selfMs: 0, totalMs: 0, retainedBytes }],
  });
  const of = (files, run) => profileOf(files, { run: { memory: true, otherHeldBytes: 0, ...run } });
  const before = of([holding('a.js', 'remember', 40e6)]);
  for (const path of ['a.js', 'renamed.js']) {
    const after = of([holding('new.js', 'other', 0), holding(path, 'remember', 40e6)]);
    assert.deepEqual([diffProfiles(before, after).held, diffProfiles(after, before).held], [[], []]);
  }
  const diff = diffProfiles(before, of([holding('a.js', 'remember', 1e6)], { threadsWithoutHeld: 1 }));
  assert.deepEqual([diff.verdict, diff.held], ['same', undefined]);
  assert.match(
    renderChanges(diff, 'text', { columns: 300 }),
    /still held is not compared: a thread of the run after was/,
  );
});

test('a plain profile has no bytes to sort by, and says so above its usual ranking', () => {
  const profile = profileOf([fileOf('a.js', 'a();', { 1: { hits: 1, selfMs: 1000 } })]);
  assert.match(formatProfile(profile, 'text', { sort: 'allocated' }), /Run with --memory[^]*Hottest lines/);
});

test('workers and children add up, under a command, with --runs and from the library', async () => {
  const folder = project({
    'job.cjs': `globalThis.kept = [];\nfunction make() {\nkept.push(new Array(1e6).fill(0)); // job\n}\nmake();`,
    'a.mjs': `import { Worker } from 'node:worker_threads'; import { fork } from 'node:child_process';
      new Worker('./job.cjs'); fork('job.cjs');`,
  });
  const profiles = [
    folder.profile(['--memory', '--runs', '2', 'node', 'a.mjs']),
    await profileScript('a.mjs', { memory: true, cwd: folder.folder, env: folder.env }),
  ];
  for (const profile of profiles) {
    assertBytes(lineWith(profile, '// job').allocatedBytes, 16e6, 'allocated');
    assertBytes(heldBy(profile, 'make'), 16e6, 'held');
  }
});

test('a run that dies out of memory leaves a checkpoint that names the line', () => {
  const folder = project({
    'a.js': `const kept = [];\nfor (;;) {\n  kept.push(new Array(1e5).fill(0));\n  require('block').block(kept.length < 30 ? 50 : 0);\n}`,
  });
  const { status } = folder.linetick(['--max-old-space-size=64', '--memory', '-o', 'out.json', 'a.js']);
  assert.notEqual(status, 0);
  assert.match(
    folder.linetick(['report', 'out.json']).stdout,
    /Lines that allocated most.*\n.*\n.* MB .*a\.js:3 /,
  );
});

test('a plain run that mostly collects garbage suggests --memory', () => {
  const profile = profileOf([fileOf('a.js', 'a();', { 1: { hits: 1, selfMs: 1000 } })]);
  const suggests = (gcMs) =>
    formatProfile({ ...profile, run: { ...profile.run, gcMs } }, 'text').includes('--memory');
  assert.deepEqual([suggests(profile.run.wallMs / 2), suggests(10)], [true, false]);
});
