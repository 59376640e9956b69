// Each script in hits/ carries its expected counts in comments. A line without one must have no site.

import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { CLOCKS, hitsByLine, lineWith, project } from '../support/project.mjs';

const folder = join(import.meta.dirname, 'hits');

const sources = Object.fromEntries(
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
);
// The one that ends the process goes last.
const exits = (name) => Number(sources[name].includes('process.exit'));
const imports = Object.keys(sources)
  .sort((a, b) => exits(a) - exits(b))
  .map((name) => `await import('./${name}');`);

for (const clock of CLOCKS) {
  let profile;
  for (const [name, source] of Object.entries(sources)) {
    test(`${name} on the ${clock} clock`, () => {
      profile ??= project({ ...sources, 'all.mts': imports.join('') }).profile(['--clock', clock, 'all.mts']);
      const expected = source
        .split('\n')
        .flatMap((text, index) =>
          /\/\/ \d+$/.test(text) ? [[index + 1, Number(text.split(' ').at(-1))]] : [],
        );
      assert.deepEqual(
        hitsByLine(profile.files.find(({ path }) => path === name)),
        Object.fromEntries(expected),
      );
    });
  }
}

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

for (const clock of CLOCKS) {
  test(`${clock}: hits stay exact when a throw that nothing of ours catches leaves a frame behind`, () => {
    const source = `const { throws } = require('node:assert'), { runInNewContext } = require('node:vm');
      const fail = () => null.x;
      class Broken { field = fail(); }
      function declares() {
        var twice; function twice() {}
        const value = fail();
        return value; // unreached
      }
      function spin() { for (;;); }
      function run() {
        throws(Reflect.construct.bind(null, Broken, []));
        String(1); // after the field
        throws(declares);
        String(2); // after the declaration
        throws(runInNewContext.bind(null, 'spin()', { spin }, { timeout: 5 }));
        String(3); // after the timeout
        fail();
        String(4); // never
      }
      for (let i = 0; i < 3; i++) throws(run, TypeError);`;
    const profile = project({ 'a.js': source }).profile(['--clock', clock, 'a.js']);
    const texts = ['after the field', 'after the declaration', 'after the timeout', 'unreached', 'never'];
    assert.deepEqual(
      texts.map((text) => lineWith(profile, `// ${text}`).hits),
      [3, 3, 3, 0, 0],
    );
  });
}
