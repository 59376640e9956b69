import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, root } from '../support/project.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';

const folder = project();
cpSync(join(root, 'examples'), folder.folder, { recursive: true });
const report = (...args) => folder.linetick(args).stderr;

timedTest('the slow inventory: the filter and the copy lead, each with its hint, and diff names both', () => {
  const hottest = report('-o', 'a.json', 'inventory-slow.ts').split('Hottest lines')[1];
  assert.match(
    hottest,
    /hosts\.filter[^%]*12,000 hits of the line, and 72\.0M of its callback\n +→ 12,000 calls to filter scan hosts/,
  );
  assert.match(hottest, /\[\.\.\.hosts.*\n +→ All of hosts is copied.*\n +Faster: hosts\.push\(host\)/);
  ofTime(() =>
    assert.deepEqual(
      hottest
        .match(/(?<=slow\.ts:)\d+/g)
        .slice(0, 2)
        .sort(),
      ['18', '19'],
    ),
  );

  report('-o', 'b.json', 'inventory-slow.ts');
  report('-o', 'c.json', 'inventory-fast.ts');
  const { lines, withinNoise } = JSON.parse(
    folder.linetick(['diff', '-f', 'json', 'a.json', 'c.json']).stdout,
  );
  const same = folder.linetick(['diff', 'a.json', 'b.json']).stdout;
  ofTime(() => {
    assert.equal(withinNoise, false);
    const changed = lines.filter((line) => !line.withinNoise);
    assert.deepEqual(changed.map(({ before }) => before?.line).sort(), [18, 19]);
    assert.match(same, /^Cannot tell[^]*Every line has the same hits/);
  });
  assert.doesNotMatch(same, /changed most in hits/);
});

timedTest('serial awaits lead the report, at the line that waited and not at its callers', () => {
  const [serial, parallel] = ['serial', 'parallel'].map((name) => report('--top', '9', `awaits-${name}.mjs`));
  assert.match(
    serial,
    /awaits-serial\.mjs:6 .*\n +waiting: 50 waits, one by one\n +awaits-serial\.mjs:12 .*\n +→ The loop on line 12 awaits 50 results/,
  );
  ofTime(() => assert.match(serial, /Hottest lines.*\n.*awaits-serial\.mjs:6/));
  ofTime(() => assert.match(parallel, /awaits-parallel\.mjs:6 .*\n +waiting: 50 waits, 50 at once/));
});

test('the other examples run as they do under tsx, and get no hints', () => {
  for (const args of [
    ['inventory-fast.ts'],
    ['awaits-parallel.mjs'],
    ['recursive.js', '9'],
    ['primes.mjs', '2'],
  ]) {
    const { stdout, stderr } = folder.linetick(args);
    assert.equal(stdout, folder.tsx(args).stdout);
    assert.doesNotMatch(stderr, /→/);
  }
  assert.equal(
    folder.profile(['word-count/main.ts']).stdout,
    folder.tsx(['--tsconfig', 'word-count/tsconfig.json', 'word-count/main.ts']).stdout,
  );
});

timedTest('growth names the two quadratic lines of the slow inventory, and none of the fast one', () => {
  const quadratic = (name) => {
    const { stdout } = folder.linetick(['growth', '--sizes', '4000,8000,16000', '-f', 'json', name]);
    return JSON.parse(stdout).lines.filter(({ order }) => order.includes('quadratic'));
  };
  const [slow, fast] = ['slow', 'fast'].map((name) => quadratic(`inventory-${name}.ts`));
  assert.equal(slow.find(({ line }) => line === 19).hitsExponent, 2);
  ofTime(() => assert.deepEqual([slow.map(({ line }) => line).sort(), fast], [[18, 19], []]));
});
