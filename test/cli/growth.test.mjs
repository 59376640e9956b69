import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { growthOf } from '../../dist/profile/growth.js';
import { renderGrowth } from '../../dist/report/growth-formats.js';
import { MARKUP, fileOf, profileOf } from '../support/profiles.mjs';
import { project, root } from '../support/project.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';

timedTest('it names the two quadratic lines of the slow inventory, and none of the fast one', () => {
  const folder = project();
  cpSync(join(root, 'examples'), folder.folder, { recursive: true });
  const quadratic = (name) => {
    const { stdout } = folder.linetick([
      'growth',
      '--sizes',
      '2000,4000,8000',
      '--runs',
      '1',
      '-f',
      'json',
      name,
    ]);
    return JSON.parse(stdout).lines.filter(({ order }) => order.includes('quadratic'));
  };
  const [slow, fast] = ['slow', 'fast'].map((name) => quadratic(`inventory-${name}.ts`));
  assert.equal(slow.find(({ line }) => line === 19).hitsExponent, 2);
  ofTime(() => assert.deepEqual([slow.map(({ line }) => line).sort(), fast], [[18, 19], []]));
});

test('{n} stands for the size, in a command too, and a size that times out is left out', () => {
  const source = `const n = Number(process.argv[2].slice(2));\nfor (let i = 0; i < n * n; i++) String(i);\nif (n > 20) for (;;) require('block').block(50);\nconsole.log(n);`;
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
    2: { hits: n * n, selfMs: (n * n) / 4e5 },
    3: { hits: Math.round(n * Math.log2(n)) },
    4: { hits: n, selfMs: (n * n) / 8e5 },
    5: { hits: n ** 3 / 1e6 },
    6: { hits: 1, selfMs: n === 4000 ? 30 : 1 },
  });
  const runs = sizes.map((n) => [profileOf([fileOf('a.js', `${MARKUP}\n`.repeat(6), figures(n))])]);
  const growth = growthOf([MARKUP], sizes, runs, 1e5);
  assert.deepEqual(
    growth.lines.map(({ line, order }) => `${line} ${order}`),
    ['2 quadratic', '4 quadratic', '1 linear', '5 worse than quadratic', '6 constant', '3 n log n'],
  );
  for (const format of ['text', 'markdown', 'html']) {
    assert.doesNotMatch(renderGrowth(growth, format, {}), format === 'text' ? /\[31m(?<!␛\[31m)/ : /<img/);
  }
});
