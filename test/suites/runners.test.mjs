// Real test runners and compilers, installed from the registry. Each must pass as it does without linetick, with exact
// hits and the planted slow line on the original source.

import assert from 'node:assert/strict';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { installed } from '../support/install.mjs';
import { hitsByLine, project } from '../support/project.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';
import { assertAbout, ofTime, timedTest } from '../support/timed.mjs';

const BODY = (type) => `  let sum = 0;
  for (let i = 0; i < n; i++) {
    sum += i;
  }
  if (n < 0)
    sum = 0;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  return sum;
}
const unused = (n${type}) =>
  n;\n`;
const LIBRARIES = {
  'lib.js': `'use strict';\n\nfunction total(n) {\n${BODY('')}module.exports = { total };`,
  'lib.mjs': `// Sums.\n\nexport function total(n) {\n${BODY('')}`,
  'lib.ts': `interface Gone { n: number }\n\nexport function total(n: number): number {\n${BODY(': Gone')}`,
};
/** For two test files, each of which calls `total(7)` twice. */
const HITS = { 3: 4, 4: 4, 5: 28, 6: 28, 8: 4, 9: 0, 10: 4, 11: 4, 14: 0 };

const MOCKS = (api) => `
  ${api}.mock('./other');
  it('mocks', () => { expect(other.name()).toBe(undefined); });
  it('fakes timers', () => {
    ${api}.useFakeTimers(); const called = ${api}.fn(); setTimeout(called, 1e6); ${api}.runAllTimers(); ${api}.useRealTimers();
    expect(called).toHaveBeenCalled();
  });
  it('snapshots', () => { String(1); expect([1, 2].map((n) => n * 2).join()).toMatchInlineSnapshot(); });
  it('reads functions', () => { expect(String(total)).not.toMatch(/lt\\$/); });`;
const SUMS = `it('sums', () => { if (total(7) + total(7) !== 42) throw new Error('wrong'); });`;
const REQUIRES = `const { total } = require('./lib');`;
const IMPORTS = `import { total } from './lib';`;
const both = (extension, head, more = '') => ({
  [`a.test.${extension}`]: `${head}\n${SUMS}${more}`,
  [`b.test.${extension}`]: `${head}\n${SUMS}`,
});

const TSCONFIG = {
  'tsconfig.json': JSON.stringify({
    compilerOptions: { target: 'es2022', module: 'commonjs', isolatedModules: true, types: [] },
  }),
};
const OTHER = { 'other.js': `exports.name = () => 'real';` };
const TOOLS = { mocha: '11', 'ts-node': '10', tsx: '4', typescript: '5.9', 'reflect-metadata': '0.2' };

const RUNNERS = [
  ...['29', '30'].flatMap((jest) => {
    const packages = { jest, 'ts-jest': '29', typescript: '5.9' };
    const words = ['jest', '--cacheDirectory', 'cache'];
    return [
      [
        `Jest ${jest}`,
        packages,
        [...words, '-i'],
        'lib.js',
        { ...OTHER, ...both('js', REQUIRES, `const other = require('./other');${MOCKS('jest')}`) },
      ],
      [
        `Jest ${jest} with TypeScript and workers`,
        packages,
        [...words, '-w2', '--preset', 'ts-jest'],
        'lib.ts',
        { ...TSCONFIG, ...both('ts', IMPORTS) },
      ],
    ];
  }),
  ...['2', '3'].flatMap((vitest) =>
    [
      ['forks', 'ts', 'lib.ts'],
      ['threads', 'mjs', 'lib.mjs'],
    ].map(([pool, extension, library]) => [
      `Vitest ${vitest} in ${pool}`,
      { vitest, vite: '5' },
      ['vitest', 'run', '--pool', pool, '--update'],
      library,
      {
        'other.js': `export const name = () => 'real';`,
        ...both(
          extension,
          `import { expect, it, vi } from 'vitest'; import * as other from './other'; ${IMPORTS}`,
          MOCKS('vi'),
        ),
      },
    ]),
  ),
  ['Mocha', TOOLS, ['mocha', '*.test.js'], 'lib.js', both('js', REQUIRES)],
  [
    'Mocha in parallel',
    TOOLS,
    ['mocha', '--parallel', '--jobs', '2', '*.test.mjs'],
    'lib.mjs',
    both('mjs', IMPORTS.replace('lib', 'lib.mjs')),
  ],
  [
    'Mocha with ts-node',
    TOOLS,
    ['mocha', '-r', 'ts-node/register/transpile-only', '*.test.ts'],
    'lib.ts',
    { ...TSCONFIG, ...both('ts', IMPORTS) },
  ],
  [
    'node:test',
    TOOLS,
    ['node', '--test'],
    'lib.js',
    both('js', `const { it } = require('node:test'); ${REQUIRES}`),
  ],
  [
    'node:test with tsx',
    TOOLS,
    ['tsx', '--test', 'a.test.ts', 'b.test.ts'],
    'lib.ts',
    both('ts', `import { it } from 'node:test'; ${IMPORTS}`),
  ],
  [
    'npx tsx',
    TOOLS,
    ['npx', 'tsx', 'a.mts'],
    'lib.ts',
    { 'package.json': '{ "type": "module" }', 'a.mts': `${IMPORTS} [7, 7, 7, 7].map(total);` },
  ],
  [
    'ts-node',
    TOOLS,
    ['ts-node', 'a.ts'],
    'lib.ts',
    { ...TSCONFIG, 'a.ts': `${IMPORTS} [7, 7, 7, 7].map(total);` },
  ],
];

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

for (const [name, packages, words, library, files] of RUNNERS) {
  timedTest(name, () => {
    const folder = project({ ...files, [library]: LIBRARIES[library], 'cache/empty': '' }).use(
      installed(packages),
    );
    const { status, stdout, stderr } = folder.linetick(['-o', 'out.json', ...words], { env: { CI: '' } });
    assert.equal(status, 0, stdout + stderr);
    const profile = folder.json();
    assert.deepEqual(profile.notes, []);
    assert.deepEqual(
      profile.files.filter(({ path }) => !(path in files) && path !== library).map(({ path }) => path),
      [],
    );

    const file = profile.files.find(({ path }) => path === library);
    const { 1: first, 13: definition, 15: last, ...hits } = hitsByLine(file);
    assert.deepEqual(hits, HITS);
    // These run once each time that the runner loads the file.
    assert.ok([first, last].every((count) => count === undefined || count === definition) && definition <= 2);
    assertAbout(file.lines.find(({ line }) => line === 10).selfMs, 400);
    if (/Jest|Vitest|Mocha|node:test/.test(name)) {
      ofTime(() =>
        assertSays(
          lastScreen(profile),
          /Slowest tests \d+% \S+ sums lib\.\w+:10/,
          /outside the tests: [^%]*wall /,
        ),
      );
    }

    if (files['other.js']) {
      assert.match(
        folder.read(Object.keys(files).find((each) => each.startsWith('a.'))),
        /toMatchInlineSnapshot\(`"2,4"`\)/,
      );
    }
    for (const path of filesIn(folder.path('cache'))) {
      assert.doesNotMatch(readFileSync(path, 'latin1'), /lt\$\$/);
    }
  });
}

test('a script that registers ts-node gets its decorator metadata', () => {
  const compilerOptions = {
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    target: 'es2022',
    module: 'commonjs',
    types: [],
  };
  const folder = project({
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'a.js': `require('ts-node/register'); require('./b');`,
    'b.ts': `import 'reflect-metadata';\nconst mark = (_: unknown) => {};\n@mark class A { constructor(date: Date) {} }
      console.log(Reflect.getMetadata('design:paramtypes', A)[0].name);`,
  }).use(installed(TOOLS));
  const { stdout, files } = folder.profile(['a.js']);
  assert.deepEqual([stdout, files[1].path], ['Date\n', 'b.ts']);
});

timedTest('under Jest, the import of a barrel owns all that it loads', () => {
  const numbers = Array.from({ length: 200 }, (_, at) => at);
  const folder = project({
    ...Object.fromEntries(numbers.map((at) => [`w${at}.js`, `exports.w${at} = () => ${at};`])),
    'index.js': numbers.map((at) => `exports.w${at} = require('./w${at}').w${at};`).join('\n'),
    'a.test.js': "const { w1 } = require('./index');\ntest('one', () => expect(w1()).toBe(1));",
  }).use(installed(RUNNERS.find(([name]) => name.includes('Jest'))[1]));
  assert.equal(folder.linetick(['-o', 'out.json', 'jest', '--cacheDirectory', 'cache']).status, 0);
  const profile = folder.json();
  ofTime(() =>
    assertSays(lastScreen(profile), /Hottest lines[^%]*% \S+ a.test.js:1 [^%]*loading [^%]* in 20\d files/),
  );
});
