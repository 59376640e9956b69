import assert from 'node:assert/strict';
import { test } from 'node:test';
import { growthOf } from '../../dist/profile/changes/growth.js';
import { renderChanges } from '../../dist/report/changes/formats.js';
import { MARKUP, fileOf, profileOf } from '../support/profiles.mjs';
import { project } from '../support/project.mjs';

test('{n} stands for the size, in a command too, and a size that times out is left out', () => {
  const source = `const n = Number(process.argv[2].slice(2));\nfor (let i = 0; i < n * n; i++) require('block').block(0.1);\nif (n > 20) for (;;) require('block').block(50);\nconsole.log(n);`;
  const folder = project({ 'a.js': source });
  const flags = ['--sizes', '10,20,40', '--runs', '1', '--timeout', '3s', '-o', 'out.json', '-o', 'out.html'];
  const { status, stdout, stderr } = folder.linetick(['growth', ...flags, 'node', 'a.js', 'n={n}']);
  assert.deepEqual([status, folder.json().sizes, folder.json().at], [124, [10, 20], 400]);
  assert.match(stderr, /size 10, 1 of 3\n10\n[^]*size 40, 3 of 3/);
  assert.match(
    stdout,
    /quadratic \(2\.0\).*a\.js:2[^]*size 40 did not finish \(timed out\)[^]*too few[^]*not measured/,
  );
  assert.match(folder.read('out.html'), /<polyline class="projected"/);
});

test('orders, the ranking by projection, and the user’s text', () => {
  const sizes = [1000, 2000, 4000];
  const figures = (n) => ({
    1: { hits: n, selfMs: n / 20 },
    2: { hits: n * n, selfMs: (n * n) / 4e4 },
    3: { hits: Math.round(n * Math.log2(n)) },
    4: { hits: n, selfMs: (n * n) / 8e4 },
    5: { hits: n ** 3 / 1e6 },
    6: { hits: 1, selfMs: n === 4000 ? 30 : 1 },
  });
  const runs = sizes.map((n) => [profileOf([fileOf('a.js', `${MARKUP}\n`.repeat(6), figures(n))])]);
  const growth = growthOf([MARKUP], sizes, runs, 1e5);
  assert.deepEqual(
    growth.lines.map(({ line, order }) => `${line} ${order}`),
    ['2 quadratic', '4 quadratic', '1 linear', '6 constant', '5 worse than quadratic', '3 n log n'],
  );
  const [table, remarks] = renderChanges(growth, 'text', {}).split('Too quick to time');
  assert.deepEqual([/a\.js:[35]/.test(table), /a\.js:5/.test(remarks)], [false, true]);
  for (const format of ['text', 'markdown', 'html']) {
    assert.doesNotMatch(renderChanges(growth, format, {}), format === 'text' ? /\[31m(?<!␛\[31m)/ : /<img/);
  }
});

test('a steep last step counts when it is the median of several runs, and not when it may be one stall or a few ticks', () => {
  const sizes = [1000, 2000, 4000];
  const orderOf = (times, repeats) => {
    const profile = (at) =>
      profileOf([fileOf('a.js', 'copy();', { 1: { hits: sizes[at], selfMs: times[at] } })]);
    const runs = sizes.map((_, at) => Array(repeats).fill(profile(at)));
    return growthOf(['a.js'], sizes, runs, 1e5).lines[0].order;
  };
  assert.deepEqual(
    [orderOf([20, 40, 250], 3), orderOf([20, 40, 250], 1), orderOf([0.2, 5, 23], 3), orderOf([1, 4, 14], 3)],
    ['quadratic', 'linear', 'linear', 'linear'],
  );
});

test('a line that only ran at the largest size gets no projection, and a note', () => {
  const sizes = [1000, 2000, 4000];
  const figures = (n) => ({
    1: { hits: n, selfMs: n / 100 },
    2: { hits: n > 3000 ? n * n : 0, selfMs: n > 3000 ? 50 : 0 },
  });
  const runs = sizes.map((n) => [profileOf([fileOf('a.js', 'early();\nlate();', figures(n))])]);
  const report = renderChanges(growthOf(['a.js'], sizes, runs, 1e5), 'text', {});
  assert.match(report, /\? +50ms .*a\.js:2[^]*a\.js:2 only ran at the largest size/);
});

const SIZES = [1000, 2000, 4000];

/** Each line is given as its hits and its times at the three sizes. */
function grown(...lines) {
  const at = (size) =>
    Object.fromEntries(lines.map(([hits, ms], index) => [index + 1, { hits: hits[size], selfMs: ms[size] }]));
  const runs = SIZES.map((_, size) =>
    Array(3).fill(profileOf([fileOf('a.js', 'go();\n'.repeat(lines.length), at(size))])),
  );
  return growthOf(['a.js'], SIZES, runs, 40_000);
}

test('work that begins at some size is not taken for a high power', () => {
  const quadratic = [
    [1e6, 4e6, 16e6],
    [2, 5, 18],
  ];
  for (const late of [
    [
      [1, 1, 1000],
      [0, 0, 30],
    ],
    [
      [1, 100, 2100],
      [0, 2, 40],
    ],
    [
      [0, 100, 2100],
      [0, 2, 40],
    ],
    [
      [1, 1, 1],
      [0.4, 0.5, 90],
    ],
    [
      [1, 1, 1],
      [0, 0, 90],
    ],
  ]) {
    const growth = grown(late, quadratic);
    assert.deepEqual(
      growth.lines.map(({ line, mostMs }) => [line, mostMs]),
      [
        [2, undefined],
        [1, null],
      ],
      String(late),
    );
    assert.match(growth.notes.join(), /a.js:1 did most of its work at the largest size/);
  }
  assert.equal(
    grown([
      [1e3, 8e3, 64e3],
      [10, 80, 640],
    ]).lines[0].projectedMs,
    640_000,
  );
});

test('a time that may grow faster than the hits gives a range, and never a confident linear', () => {
  for (const ms of [
    [60, 100, 380],
    [10, 90, 190],
    [1, 4, 14],
    [11, 31, 240],
  ]) {
    const [{ projectedMs, mostMs = projectedMs }] = grown([SIZES, ms]).lines;
    assert.ok(mostMs >= 75 * ms[2] && projectedMs >= 10 * ms[2], `${ms}: ${projectedMs} to ${mostMs}`);
  }
  assert.match(renderChanges(grown([SIZES, [10, 90, 190]]), 'text', {}), /1.9s to 19s .*unclear/);
  assert.equal(grown([SIZES, [50, 105, 190]]).lines[0].mostMs, undefined);
});

test('an exponent has one name, for hits and for time', () => {
  for (let exponent = 1.3; exponent < 3; exponent += 0.01) {
    const values = SIZES.map((size) => (size / 100) ** exponent);
    const [{ hitsOrder, timeOrder }] = grown([values, values]).lines;
    assert.equal(hitsOrder, timeOrder);
  }
});
