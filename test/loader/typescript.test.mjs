import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { test } from 'node:test';
import { pathsOf, posixOnly, project } from '../support/project.mjs';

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
    const folder = project({
      'a.mjs': `import f, { n } from './b.ts'; f(); console.log(n);`,
      'b.ts': 'export let n: number = 0; export default () => n++;',
    });
    assert.equal(folder.profile(['a.mjs'], { env: { NODE_NO_WARNINGS: '1' } }).stdout, '1\n');
  },
);
