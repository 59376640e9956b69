import assert from 'node:assert/strict';
import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { hitsByLine, lineWith, posixOnly, project } from './support/project.mjs';

const pathsOf = ({ files }) => files.map(({ path }) => path).sort();

test('CommonJS and ES modules, mixed', () => {
  const files = {
    'main.mjs': `import { named } from './a.cjs'; const { late } = await import('./late.js'); console.log(named, late);`,
    'a.cjs': `exports.named = require('./required.mjs').value; import('./dynamic.mjs');`,
    'required.mjs': `import { deep } from './deep.mjs'; export const value = deep;`,
    'deep.mjs': `export const deep = 'deep';`,
    'late.js': `export const late = 'detected';`,
    'dynamic.mjs': 'await 0;',
  };
  const profile = project(files).profile(['main.mjs'], { env: { NODE_NO_WARNINGS: '1' } });
  assert.equal(profile.stdout, 'deep detected\n');
  assert.deepEqual(pathsOf(profile), Object.keys(files).sort());
});

test('a package can import the project’s modules', () => {
  const files = {
    'a.js': `require('runner')(__dirname + '/b.mjs');`,
    'b.mjs': '1;',
    'node_modules/runner/index.js': `module.exports = (path) => import(require('url').pathToFileURL(path));`,
  };
  assert.deepEqual(pathsOf(project(files).profile(['a.js'])), ['a.js', 'b.mjs']);
});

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

test('every kind of script can be the entry', () => {
  const typed = 'const n: number = 1; console.log(n);';
  const files = {
    'a.cts': `${typed} if (require.main !== module) throw 1;`,
    'a.mts': `import { one } from './b'; await 0; console.log(one as number);`,
    'a.ts': `await 0; ${typed}`,
    'a.jsx': 'const React = { createElement: () => 1 }; console.log(<a />);',
    'a.tsx': typed,
    tool: '#!/usr/bin/env node\nconsole.log(1);',
    'typed-tool': `#!/usr/bin/env tsx\n${typed}`,
  };
  const folder = project({ ...files, 'b.ts': `export * from './c';`, 'c.ts': 'export const one = 1;' });
  for (const name of Object.keys(files)) {
    const {
      stdout,
      files: [first],
    } = folder.profile([name]);
    assert.deepEqual([name, stdout, first.lines.at(-1).hits], [first.path, '1\n', 1]);
  }
});

test('code from -e and from stdin', () => {
  const folder = project({ 'b.js': 'module.exports = 7;' });
  const code = `console.log(process.argv.slice(1), require('./b.js'), typeof fs)`;
  assert.equal(folder.profile(['-e', code, 'x']).stdout, folder.node(['-e', code, 'x']).stdout);
  assert.equal(
    folder.profile(['-', 'x'], { input: code }).stdout,
    folder.node(['-', 'x'], { input: code }).stdout,
  );
  const typed = folder.profile(['-e', `import b from './b.js'; const n: number = await b; console.log(n)`]);
  assert.deepEqual([typed.stdout, pathsOf(typed)], ['7\n', ['[eval]', 'b.js']]);
});

test('--include and --exclude', () => {
  const folder = project({
    'a.js': `require('pkg'); require('./lib/b.js'); require('block');`,
    'lib/b.js': '1;',
    'node_modules/pkg/index.js': '1;',
  });
  const chosen = (...flags) => pathsOf(folder.profile([...flags, 'a.js']));
  assert.deepEqual(chosen(), ['a.js', 'lib/b.js']);
  assert.match(folder.profile(['--include', 'pgk', 'a.js']).notes[0], /--include pgk matches no file/);
  for (const pattern of ['pkg', 'node_modules/pkg/**', '**/pkg/*.js', folder.path('node_modules/pkg')]) {
    assert.deepEqual(
      chosen('--include', pattern),
      ['a.js', 'lib/b.js', 'node_modules/pkg/index.js'],
      pattern,
    );
  }
  for (const pattern of ['lib', './lib/', 'b.js', 'lib/*.js']) {
    assert.deepEqual(chosen('--exclude', pattern), ['a.js'], pattern);
  }
});

for (const extension of ['js', 'ts']) {
  test(`comments leave a function or a file unprofiled in .${extension}`, () => {
    const source = `require('./b.${extension}');\n// linetick-ignore\n/** Set-up. */\nfunction skipped() {\n  return 1;\n}\nfunction kept() {\n  return skipped();\n}\nkept();`;
    const { files } = project({
      [`a.${extension}`]: source,
      [`b.${extension}`]: '// linetick-ignore-file\nconsole.log();',
    }).profile([`a.${extension}`]);
    assert.deepEqual(files.map(hitsByLine), [{ 1: 1, 7: 1, 8: 1, 10: 1 }]);
  });
}

test('node --import linetick/register takes node’s flags, and options from the environment', () => {
  const folder = project({
    'a.ts': `console.log(typeof gc, require.main === module); require('child_process').fork('b.mjs');`,
    'b.mjs': '1;',
  });
  const env = { LINETICK_OPTIONS: `-o 'my out.json' --clock exact` };
  const { stdout, stderr } = folder.node(['--expose-gc', '--import', 'linetick/register', 'a.ts', 'x'], {
    env,
  });
  assert.equal(stdout, 'function true\n');
  assert.equal(stderr.match(/^wall /gm).length, 1);
  assert.doesNotMatch(stderr, /Warning/);
  const profile = folder.json('my out.json');
  assert.deepEqual(
    [profile.run.clock, profile.run.command, pathsOf(profile)],
    ['exact', ['a.ts', 'x'], ['a.ts', 'b.mjs']],
  );
});

const BUILT = {
  'src/main.ts': `import { add } from './add';\nlet sum = 0;\nfor (let i = 0; i < 5; i++) {\n  sum = add(sum, i);\n}\nconsole.log(sum);\n`,
  'src/add.ts': `export function add(first: number, second: number): number {\n  return first + second;\n}\n`,
};
const BUILDERS = {
  tsc: (folder) =>
    ts
      .createProgram([folder.path('src/main.ts')], {
        outDir: folder.path('out'),
        sourceMap: true,
        types: [],
        noLib: true,
      })
      .emit(),
  'a bundle with an inline map': (folder) =>
    buildSync({
      entryPoints: [folder.path('src/main.ts')],
      outdir: folder.path('out'),
      bundle: true,
      sourcemap: 'inline',
    }),
  'a minified bundle': (folder) =>
    buildSync({
      entryPoints: [folder.path('src/main.ts')],
      outdir: folder.path('out'),
      bundle: true,
      minify: true,
      sourcemap: true,
    }),
};

for (const [name, build] of Object.entries(BUILDERS)) {
  test(`code built by ${name} is reported on its sources`, () => {
    const folder = project(BUILT);
    build(folder);
    const profile = folder.profile(['out/main.js']);
    assert.deepEqual(pathsOf(profile), ['src/add.ts', 'src/main.ts']);
    assert.deepEqual(
      ['first + second', 'sum = add', 'console.log'].map((text) => lineWith(profile, text).hits),
      [5, 5, 1],
    );
    assert.deepEqual(
      profile.files.find(({ path }) => path === 'src/add.ts').functions.map((fn) => [fn.name, fn.calls]),
      [['add', 5]],
    );
  });
}

test('a missing, broken or stale source map falls back to the built file, with a note', () => {
  const stale = JSON.stringify({
    version: 3,
    sources: ['x.ts'],
    sourcesContent: ['1'],
    names: [],
    mappings: 'AAgBA',
  });
  for (const [map, cause] of [
    [undefined, /no such file/],
    ['{"version":', /not a valid source map/],
    [stale, /past the end/],
  ]) {
    const { files, notes } = project({
      'a.js': 'console.log(1);\n//# sourceMappingURL=a.map\n',
      ...(map && { 'a.map': map }),
    }).profile(['a.js']);
    assert.deepEqual([files[0].path, hitsByLine(files[0])], ['a.js', { 1: 1 }]);
    assert.match(notes[0], /^a\.js is shown as built/);
    assert.match(notes[0], cause);
  }
});

const CLEAN = `// note\nlet sum = 0;\nfor (let i = 0; i < 3; i++) {\n  sum += i;\n}\nconsole.log(sum);\n`;
const SAVED = {
  'a byte-order mark': `\uFEFF${CLEAN}`,
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  CR: CLEAN.replaceAll('\n', '\r'),
  'U+2028 for line ends': CLEAN.replaceAll('\n', '\u2028'),
  'U+2028 in a comment': CLEAN.replace('// note', '/* a\u2028b */'),
  'Latin-1': Buffer.from(CLEAN.replace('note', 'caf\u00e9'), 'latin1'),
  'no final newline': CLEAN.trimEnd(),
};

for (const extension of ['js', 'mjs', 'ts']) {
  test(`.${extension} files give the same lines however they are saved or named`, () => {
    const named = ['with space', 'açcent', 'a#b', '100%', 'a%20b'].map((name) => [`${name}/${name}`, CLEAN]);
    for (const [name, content] of [...Object.entries(SAVED), ...named]) {
      const path = `${name}.${extension}`;
      const { files, stdout } = project({ [path]: content }).profile([path]);
      assert.deepEqual(
        [files[0].path, stdout, hitsByLine(files[0])],
        [path, '3\n', { 2: 1, 3: 3, 4: 3, 6: 1 }],
      );
    }
  });
}

test('an empty script, and a symlinked one', posixOnly, () => {
  const folder = project({ 'empty.js': '', 'real/a.js': CLEAN });
  assert.equal(folder.linetick(['empty.js']).status, 0);
  symlinkSync('real/a.js', folder.path('link.js'));
  assert.deepEqual(hitsByLine(folder.profile(['link.js']).files[0]), { 2: 1, 3: 3, 4: 3, 6: 1 });
});

test('nesting that node runs is profiled, and a file over the size limit runs with a note', () => {
  const nested = `${'if (1) {'.repeat(600)} console.log(${'1+'.repeat(20_000)}1); ${'}'.repeat(600)}`;
  const folder = project({
    'a.js': `${nested} require('./huge.js');`,
    'huge.js': `console.log(2); //${' '.repeat(32_000_000)}`,
  });
  const { stdout, stderr } = folder.linetick(['-q', '-o', 'out.json', 'a.js']);
  assert.deepEqual([stdout, pathsOf(folder.json())], ['20001\n2\n', ['a.js']]);
  assert.match(stderr, /^linetick: huge\.js ran unprofiled: it is over the limit.*\n$/);
});

test('the cache follows edits, and one that is damaged or unusable only costs time', () => {
  const folder = project({ 'a.ts': 'console.log(1);' });
  const rewrites = join(folder.env.XDG_CACHE_HOME, 'linetick/rewrites');
  folder.profile(['a.ts']);
  folder.profile(['a.ts']);
  assert.equal(readdirSync(rewrites).length, 1);
  folder.write({ 'a.ts': 'console.log(2);' });
  assert.equal(folder.profile(['a.ts']).stdout, '2\n');
  for (const name of readdirSync(rewrites)) {
    writeFileSync(join(rewrites, name), `${'0'.repeat(64)}{"code":"console.log(3)"}`);
  }
  assert.equal(folder.profile(['a.ts']).stdout, '2\n');
  assert.equal(folder.profile(['a.ts'], { env: { XDG_CACHE_HOME: folder.path('a.ts') } }).stdout, '2\n');
});

test('runs side by side share a cold cache', async () => {
  const folder = project({ 'a.ts': CLEAN });
  const runs = await Promise.all([1, 2, 3, 4].map(() => folder.start(['-q', '-o', 'out.json', 'a.ts'])));
  for (const { ended } of runs) {
    assert.deepEqual(await ended, { stdout: '3\n', stderr: '', status: 0, signal: null });
  }
  assert.deepEqual(hitsByLine(folder.json().files[0]), { 2: 1, 3: 3, 4: 3, 6: 1 });
  assert.match(folder.linetick(['report']).stdout, /sum \+= i/);
});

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
