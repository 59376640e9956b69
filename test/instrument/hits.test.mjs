// Each script in hits/ carries its expected counts in comments. A line without one must have no site.

import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CLOCKS, hitsByLine, lineWith, project } from '../support/project.mjs';

const folder = join(import.meta.dirname, 'hits');

for (const name of readdirSync(folder)) {
  for (const clock of CLOCKS) {
    test(`${name} on the ${clock} clock`, () => {
      const source = readFileSync(join(folder, name), 'utf8');
      const expected = source
        .split('\n')
        .flatMap((text, index) =>
          /\/\/ \d+$/.test(text) ? [[index + 1, Number(text.split(' ').at(-1))]] : [],
        );
      const { files } = project({ [name]: source }).profile(['--clock', clock, name]);
      assert.deepEqual(hitsByLine(files[0]), Object.fromEntries(expected));
    });
  }
}

test('hits stay exact past 2^32', () => {
  const source = `function spin() {
    for (let i = 0; i < 1_100_000; i++) {
      continue;
    }
  }
  for (let round = 0; round < 4000; round++) spin();`;
  assert.equal(lineWith(project({ 'a.js': source }).profile(['a.js']), 'continue').hits, 4_400_000_000);
});

test('functions are named as a reader would name them, and their calls are counted', () => {
  const source = `class A { m() {} get g() { return 1; } }
    const o = { p: () => 1 };
    o.q = function () {};
    [1, 2].map((x) => new A().m());`;
  const { functions } = project({ 'a.js': source }).profile(['a.js']).files[0];
  assert.deepEqual(
    functions.map(({ name, line, calls }) => [name, line, calls]),
    [
      ['A.m', 1, 2],
      ['get A.g', 1, 0],
      ['p', 2, 0],
      ['q', 3, 0],
      ['(map callback)', 4, 2],
    ],
  );
});
