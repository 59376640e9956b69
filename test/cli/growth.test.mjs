import assert from 'node:assert/strict';
import { test } from 'node:test';
import { growthOf } from '../../dist/profile/growth.js';
import { renderGrowth } from '../../dist/report/changes/growth-formats.js';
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
  const [table, remarks] = renderGrowth(growth, 'text', {}).split('Too quick to time');
  assert.deepEqual([/a\.js:[35]/.test(table), /a\.js:5/.test(remarks)], [false, true]);
  for (const format of ['text', 'markdown', 'html']) {
    assert.doesNotMatch(renderGrowth(growth, format, {}), format === 'text' ? /\[31m(?<!␛\[31m)/ : /<img/);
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
  const report = renderGrowth(growthOf(['a.js'], sizes, runs, 1e5), 'text', {});
  assert.match(report, /\? +50ms .*a\.js:2[^]*a\.js:2 only ran at the largest size/);
});
