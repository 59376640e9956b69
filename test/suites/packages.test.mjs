// Real packages, profiled: the same output as under node, and the same counts as istanbul's.

import { createInstrumenter } from 'istanbul-lib-instrument';
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { formatProfile } from '../../dist/index.js';
import { assertSameCounts } from '../support/istanbul.mjs';
import { assertBalanced, project, root } from '../support/project.mjs';

const require = createRequire(import.meta.url);
const inPackages = (path) => join(root, 'node_modules', path);
const textOf = (path) => `require('fs').readFileSync(${JSON.stringify(inPackages(path))}, 'utf8')`;

const WORK = {
  acorn: `[${textOf('lodash/lodash.js')}, 'let = = 1', 'class { #a'].map((code) => { try { return subject.parse(code, { ecmaVersion: 2022 }); } catch (error) { return error.message; } })`,
  marked: `subject.marked.parse(${textOf('commander/Readme.md')})`,
};

for (const [name, work] of Object.entries(WORK)) {
  test(`${name} gives the same output, and istanbul's count for every statement`, () => {
    // Without its source map, so that both tools count the same text.
    const source = readFileSync(require.resolve(name), 'utf8').replace(/^\/\/# sourceMappingURL.*/m, '');
    const script = (from) => `const subject = require('${from}'); console.log(JSON.stringify(${work}));
      if (global.__coverage__) require('fs').writeFileSync('coverage.json', JSON.stringify(__coverage__));`;
    const folder = project({
      'node_modules/subject/index.js': source,
      'counted.js': createInstrumenter({ esModules: false }).instrumentSync(source, 'subject'),
      'a.js': script('subject'),
      'b.js': script('./counted.js'),
    });
    const profile = folder.profile(['--include', 'subject', 'a.js']);
    assert.ok(profile.stdout.length > 10_000 && profile.stdout === folder.node(['b.js']).stdout);
    const sites = profile.files[1].sites.map(([line, column, kind, hits]) => ({ line, column, kind, hits }));
    assert.ok(assertSameCounts(folder.json('coverage.json').subject, sites) > 500);
    assertBalanced(profile);
    assert.doesNotMatch(formatProfile(profile), /→/);
  });
}

const PROGRAMS = {
  typescript: ['typescript/bin/tsc', '--noEmit', '--lib', 'es5', '--types', 'none', 'wrong.ts'],
  prettier: ['prettier/bin/prettier.cjs', 'wrong.ts'],
  'js-yaml': ['js-yaml/bin/js-yaml.js', 'data.yaml'],
};

for (const [name, [bin, ...args]] of Object.entries(PROGRAMS)) {
  test(`the ${name} command behaves as under node`, () => {
    const folder = project({
      'wrong.ts': `const n:number='text'\n`,
      'data.yaml': 'a: [1, {b: 2}]\n',
      'node_modules/@types/none/index.d.ts': '',
    });
    const plain = folder.node([inPackages(bin), ...args]);
    assert.notEqual(plain.stdout, '');
    assert.deepEqual(
      folder.linetick(['-q', '-o', 'out.json', '--include', name, inPackages(bin), ...args]),
      plain,
    );
    const { files, notes } = folder.json();
    assert.doesNotMatch(notes.join(), /unprofiled/);
    assert.ok(files.flatMap(({ lines }) => lines).filter(({ hits }) => hits > 0).length > 100);
  });
}
