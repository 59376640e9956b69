import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { lineWith, pathsOf, posixOnly, project } from '../../support/project.mjs';

for (const type of ['commonjs', 'module']) {
  test(`TypeScript in a ${type} package behaves as under tsx`, () => {
    const files = {
      'main.ts': `import { Color, Box } from '@lib/shapes';
        import { twice } from './lib/twice.js';
        import { view } from './view';
        import data from './data.json';
        import './lib';
        import('./lib/twice').then((module) => console.log(module.twice(1)));
        const fib = function fib(n: number): number { return n; };
        console.log(Color.Green, new Box(3).size, Box.name, fib.name, twice(2), view, data, import.meta.url.endsWith('main.ts'));`,
      'lib/shapes.ts': `export enum Color { Red, Green }
        namespace Sizes { export const unit = 10; }
        const mark = (target: any, key: string) => console.log('decorated', key);
        export class Box { static self = Box; constructor(private n: number) {} @mark get size() { return this.n * Sizes.unit; } }`,
      'lib/twice.ts': 'export const twice = <T extends number>(n: T) => n * 2;',
      'lib/index.ts': `import './other.cjs'; console.log('index');`,
      'lib/other.cts': `console.log(typeof require, typeof __dirname);`,
      'view.tsx': `const h = (...parts: unknown[]) => parts; export const view = <b id="x">hi</b>;`,
    };
    const compilerOptions = {
      paths: { '@lib/*': ['./lib/*'] },
      experimentalDecorators: true,
      jsx: 'react',
      jsxFactory: 'h',
    };
    const folder = project({
      ...files,
      'data.json': '{"a":1}',
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({ compilerOptions }),
    });
    const profile = folder.profile(['main.ts']);
    assert.match(profile.stdout, /1 30 Box fib 4/);
    assert.equal(profile.stdout, folder.tsx(['main.ts']).stdout);
    assert.deepEqual(pathsOf(profile), Object.keys(files).sort());
  });
}

for (const type of ['commonjs', 'module']) {
  test(`a monorepo of ${type} packages resolves and imports as under tsx`, posixOnly, () => {
    const folder = project({
      'package.json': JSON.stringify({ type, imports: { '#lib/*': './lib/*.js' } }),
      'tsconfig.json': '{ "compilerOptions": { "paths": { "@root/*": ["./lib/*"] } } }',
      'main.ts': `import { a } from '#lib/a'; import { main } from 'ws'; import { util } from 'ws/src/util.js'; import { old } from './old.js';
        const { url } = import.meta;
        Promise.all([import('./lib/a'), import('./compiled.cjs')]).then((all) => console.log(a, main, util, old, typeof url, all.map((each) => typeof each.default)));`,
      'lib/a.ts': 'export const a: number = 1; export default () => {};',
      'old.js': `import { a } from './lib/a'; export const old = [a, typeof __filename];`,
      'compiled.cjs': 'exports.__esModule = true; exports.default = () => {};',
      'ws/package.json': JSON.stringify({ type, main: 'src/index.js' }),
      'ws/tsconfig.json': '{ "extends": "not-installed" }',
      'ws/src/index.ts': `export { a as main } from '@root/a';`,
      'ws/src/util.ts': 'export const util: number = 2;',
    });
    symlinkSync('../ws', folder.path('node_modules/ws'));
    const { stdout } = folder.profile(['main.ts']);
    assert.match(stdout, /^1 1 2 .* string \[ 'function', 'function' \]/);
    assert.equal(stdout, folder.tsx(['main.ts']).stdout);
  });
}

test(
  'JavaScript imports TypeScript as this Node does',
  { skip: !process.features.typescript && 'this Node does not' },
  () => {
    const files = {
      'a.mjs': `import f, { n } from './b.ts'; import c from './c.ts'; import './d.cjs'; f(); console.log(n, c);
      await import('./enum.ts').catch((error) => console.log(error.code));`,
      'b.ts': `import { unused } from './side.ts';\nexport let n: number = 0; export default () => n++;
      console.log(Object.keys(new (class { x?: number; y = 1 })()));`,
      'side.ts': `console.log('side effect'); export const unused = 1;`,
      'c.ts': `import type { Stats } from 'node:fs';\nmodule.exports = { n: 1 as number };`,
      'd.cjs': `console.log(require('./e.ts'));`,
      'e.ts': `import type { Stats } from 'node:fs';\nexports.e = 2 as number;`,
    };
    const folder = project({
      ...files,
      'enum.ts': 'enum A { B }',
      'tsconfig.json': '{ "compilerOptions": { "target": "es2020" } }',
    });
    const env = { NODE_NO_WARNINGS: '1' };
    const profile = folder.profile(['a.mjs'], { env });
    assert.deepEqual(
      [profile.stdout, pathsOf(profile)],
      [folder.node(['a.mjs'], { env }).stdout, Object.keys(files).sort()],
    );
    assert.equal(lineWith(profile, 'exports.e = 2 as number').hits, 1);
  },
);

test('JavaScript imports what this Node cannot run', () => {
  const folder = project({
    'a.mjs': `import { n } from './b.tsx'; console.log(n);`,
    'b.tsx': 'export const n: number = 1;',
  });
  assert.equal(folder.profile(['a.mjs']).stdout, '1\n');
});

for (const name of ['a.ts', 'a.mts']) {
  test(`${name} has import.meta, and may declare CommonJS's names itself`, () => {
    const source = `import { basename, dirname } from 'node:path'; import { fileURLToPath } from 'node:url'; import { other } from './b';
      const __filename = fileURLToPath(import.meta.url), __dirname = dirname(__filename);
      console.log(import.meta.main, Boolean(other), basename(import.meta.resolve('./b.ts')), import.meta.resolve('fs'), __dirname === process.cwd());`;
    const folder = project({ [name]: source, 'b.ts': 'export const other = import.meta.main;' });
    assert.equal(folder.profile([name]).stdout, 'true false b.ts node:fs true\n');
  });
}

test('a tsconfig holds for the files that it includes, and another can be named', () => {
  const fields = 'console.log(Object.keys(new (class { x?: number })()));';
  const folder = project({
    'tsconfig.json': '{ "compilerOptions": { "target": "es2017" }, "include": ["src"] }',
    'other.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } }, "include": ["src"] }',
    'scripts/a.ts': `import '../src/b'; ${fields}`,
    'src/b.ts': fields,
    'src/c.ts': `import '@/b';`,
  });
  assert.equal(folder.profile(['scripts/a.ts']).stdout, `[]\n[ 'x' ]\n`);
  assert.equal(folder.profile(['--tsconfig', 'other.json', 'src/c.ts']).stdout, `[ 'x' ]\n`);
  assert.equal(
    folder.profile(['src/c.ts'], { env: { TSX_TSCONFIG_PATH: 'other.json' } }).stdout,
    `[ 'x' ]\n`,
  );
});

test('decorator metadata comes from the project’s TypeScript, or a note says that it is lost', () => {
  const source = `(Reflect as any).metadata = (key: string, types: any[]) => () => console.log(key, types[0].name);
    const mark = (_: unknown) => {};
    @mark
    class A { constructor(date: Date) {} }
    for (let i = 0; i < 3; i++)
      new A(new Date()); // made`;
  const compilerOptions = { experimentalDecorators: true, emitDecoratorMetadata: true };
  const folder = project({ 'a.ts': source, 'tsconfig.json': JSON.stringify({ compilerOptions }) });
  assert.match(folder.linetick(['-q', 'a.ts']).stderr, /^linetick: a\.ts ran without its decorator metadata/);
  const profile = folder.link('typescript').profile(['a.ts']);
  assert.deepEqual([profile.stdout, lineWith(profile, '// made').hits], ['design:paramtypes Date\n', 3]);
});
