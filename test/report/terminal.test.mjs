import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import stringWidth from 'string-width';
import { formatProfile } from '../../dist/index.js';
import { count, duration } from '../../dist/profile/numbers.js';
import { fileOf, largeProfile, markupProfile, profileOf } from '../support/profiles.mjs';

const SOURCE = '// comment\nslow();\nbusy();\nbrief();\nunreached();\ncaller();\n';
const FIGURES = {
  2: { selfMs: 600 },
  3: { selfMs: 300, hits: 4000 },
  4: {},
  5: { hits: 0 },
  6: { selfMs: 50, totalMs: 950, hits: 10 },
};
const text = (options, profile = profileOf([fileOf('a.js', SOURCE, FIGURES)])) =>
  formatProfile(profile, 'text', options);
const rowOf = (report, code) =>
  report
    .split('\n')
    .find((line) => line.endsWith(code))
    .trim()
    .split(/\s+/);
const ranking = (report) => report.split('Hottest lines')[1].match(/a\.js:\d+/g);

test('durations and counts take the unit that suits them', () => {
  const durations = [0.0003, 0.047, 1.2, 188, 999.7, 1210, 59_999, 125_000, 3_780_000, 221_220_000].map(
    (ms) => duration(ms),
  );
  assert.deepEqual(durations, [
    '300ns',
    '47.0µs',
    '1.20ms',
    '188ms',
    '1.00s',
    '1.21s',
    '1m 0s',
    '2m 5s',
    '1h 3m',
    '2d 13h 27m',
  ]);
  assert.deepEqual([7, 4000, 999_999, 8e6, 4.4e9].map(count), ['7', '4,000', '999,999', '8.0M', '4.4B']);
});

test('a line that never ran, one too brief to time, and one that is not code look different', () => {
  const report = text();
  assert.deepEqual(rowOf(report, '// comment'), ['1', '//', 'comment']);
  assert.deepEqual(rowOf(report, 'brief();'), ['4', '1', '·', '·', '·', 'brief();']);
  assert.deepEqual(rowOf(report, 'unreached();'), ['5', 'never', 'unreached();']);
});

test('a figure from few ticks has few digits', () => {
  const report = text(
    {},
    profileOf([
      fileOf('a.js', SOURCE, { 2: { selfMs: 456.78 }, 3: { selfMs: 45.678 }, 4: { selfMs: 4.5678 } }),
    ]),
  );
  assert.deepEqual(
    ['slow();', 'busy();', 'brief();'].map((code) => rowOf(report, code)[2].replace(/!+/, '')),
    ['457ms', '46ms', '5ms'],
  );
});

test('--sort, --top, --lines, --warn-at and --error-at', () => {
  assert.deepEqual(ranking(text()), ['a.js:2', 'a.js:3', 'a.js:6']);
  assert.deepEqual(ranking(text({ sort: 'total', top: 2 })), ['a.js:6', 'a.js:2']);
  assert.deepEqual(ranking(text({ sort: 'hits', top: 1 })), ['a.js:3']);
  assert.deepEqual(ranking(text({ lines: 'a.js:3-4,6' })), ['a.js:3', 'a.js:6']);
  assert.doesNotMatch(text({ lines: '3' }), /slow|brief/);
  const marks = (options) =>
    ['slow();', 'caller();', 'busy();'].map((code) => rowOf(text(options), code)[4].replace(/[^!]/g, ''));
  assert.deepEqual(marks(), ['!!', '!', '']);
  assert.deepEqual(marks({ warnAtMs: 0.01, errorAtMs: 1000 }), ['!', '!', '!']);
});

test('cold stretches fold and cold files are left out, unless all is asked for', () => {
  const profile = largeProfile(3000);
  profile.files.push(fileOf('cold.js', 'cold();', { 1: {} }));
  assert.match(text({}, profile), /⋮ 1 cold file[^]*⋮ 97 cold lines/);
  assert.doesNotMatch(text({}, profile), /value50 |cold\(\)/);
  assert.match(text({ all: true }, profile), /cold\(\)[^]*value50 /);
});

test('the report fits the terminal, whatever the source holds, and colour adds nothing but colour', () => {
  const source = `\t\tconst 名前 = '${'漢字👩‍👩‍👧'.repeat(40)}';\n${'x'.repeat(100_000)}\n`;
  const waits = { count: 50, peak: 50, spanMs: 10, ownMs: 500 };
  const file = fileOf(`${'folder/'.repeat(30)}名前.js`, source, {
    1: { selfMs: 500, hits: 999_999, waitMs: 500, waits },
    2: { selfMs: 9 },
  });
  for (const clock of ['tick', 'exact']) {
    for (const columns of [60, 80, 200]) {
      const profile = profileOf([file], { run: { clock } });
      const report = text({ columns }, profile);
      for (const line of report.split('\n')) {
        assert.ok(stringWidth(line) <= columns && !line.includes('\t'), `${columns}: ${line}`);
      }
      assert.equal(stripVTControlCharacters(text({ columns, color: true }, profile)), report);
    }
  }
});

test('no terminal escape gets through', () => {
  assert.equal(text({}, markupProfile()).includes('\x1b'), false);
  assert.match(text({}, markupProfile()), /␛\[31m/);
});

test('a hot line shows how its calls split its time, and both counts of its callback', () => {
  const calls = [
    { name: 'parse', column: 2, endColumn: 18, selfMs: 36 },
    { name: 'sort', column: 24, endColumn: 45, selfMs: 258 },
  ];
  const file = fileOf('a.js', '  JSON.parse(text).rows.sort((a, b) => a - b);', {
    1: { selfMs: 300, hits: 9000, calls },
  });
  file.sites = [
    [1, 2, 'statement', 3],
    [1, 29, 'function', 9000],
  ];
  file.functions = [{ name: '(sort callback)', line: 1, column: 29, calls: 9000, selfMs: 0, totalMs: 0 }];
  assert.deepEqual(
    text({}, profileOf([file]))
      .split('\n')
      .slice(-6, -3),
    [
      ' 100%  300ms  a.js:1  JSON.parse(text).rows.sort((a, b) => a - b);',
      '                      ╰─ 12% ────────╯      ╰─ 86% ─────────────╯',
      '              3 hits of the line, and 9,000 of its callback',
    ],
  );
  assert.match(formatProfile(profileOf([file]), 'markdown'), /by call: `parse` 12%, `sort` 86%/);
});

test('shares are of the whole run, and a package’s time is not ranked twice', () => {
  const packages = [{ name: 'parser', selfMs: 800, callers: [{ path: 'a.js', line: 2, selfMs: 590 }] }];
  const run = { wallMs: 2000, idleMs: 700, outsideMs: 350, nodeMs: 140, gcMs: 200 };
  const report = text({}, profileOf([fileOf('a.js', SOURCE, FIGURES)], { run, packages }));
  assert.match(
    report,
    /of the run's 2\.00s\n +40% +800ms +inside parser.*\n +74% called from a\.js:2 +slow\(\);\n +15% +300ms +a\.js:3.*\n +7% +140ms +in Node's own code.*\n +3% +50ms +a\.js:6.*\n\nwall .* idle 35% · garbage collection 10% .*\n$/,
  );
  assert.doesNotMatch(report, /page faults/);
  assert.match(text({ all: true }), /page faults[^]*disk written 0 B/);
});

test('the whole is named when threads overlap', () => {
  const thread = {
    kind: 'worker',
    name: 'a.js',
    wallMs: 500,
    idleMs: 0,
    outsideMs: 0,
    profilerMs: 0,
    selfMs: 475,
    hottest: [],
  };
  const profile = profileOf([fileOf('node_modules/@a/b/c.js', SOURCE, FIGURES)], {
    run: { wallMs: 500 },
    threads: [thread, thread],
  });
  assert.match(text({}, profile), /of 950ms of work on 2 threads side by side\n +63%/);
});

test('a busy machine and a stall get a warning', () => {
  const file = fileOf('a.js', SOURCE, { 2: { selfMs: 600, hits: 500, maxMs: 450 } });
  assert.match(
    text({}, profileOf([file], { run: { starvedMs: 300 } })),
    /machine was busy[^]*a\.js:2 is one stall/,
  );
  assert.doesNotMatch(text({}, profileOf([fileOf('a.js', SOURCE, { 2: { selfMs: 600 } })])), /busy:|stall/);
});

test('in 24 rows of 80 columns the first answer and its hint are in sight, and code has room', () => {
  const code = `all = [...all, ${'something, '.repeat(12)}id];`;
  const figures = Object.fromEntries(
    Array.from({ length: 30 }, (_, at) => [at + 1, { selfMs: 4000 / (at + 1), hits: 500, maxMs: 9 }]),
  );
  const file = fileOf(`${'folder/'.repeat(9)}a.js`, `${code}\n`.repeat(30), figures);
  const report = text(
    { columns: 80 },
    profileOf([file], { notes: Array.from({ length: 40 }, (_, at) => `note ${at}`) }),
  );
  assert.match(report.split('\n').slice(-24).join('\n'), /Hottest lines.*\n.*a\.js:1\n.*\n +→ /);
  assert.ok(report.includes(code.slice(0, 55)));
});
