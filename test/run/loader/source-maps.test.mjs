import { buildSync, transformSync } from 'esbuild';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { hitsByLine, lineWith, pathsOf, project } from '../../support/project.mjs';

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
  const built = (name) => `console.log(1);\n//# sourceMappingURL=${name}.map\n`;
  const causes = { missing: /no such file/, broken: /not a valid source map/, stale: /past the end/ };
  const { files, notes } = project({
    'missing.js': built('missing').replace('\n', `require('./broken'); require('./stale');\n`),
    'broken.js': built('broken'),
    'broken.map': '{"version":',
    'stale.js': built('stale'),
    'stale.map': stale,
  }).profile(['missing.js']);
  for (const [name, cause] of Object.entries(causes)) {
    assert.deepEqual(hitsByLine(files.find(({ path }) => path === `${name}.js`)), { 1: 1 });
    const note = notes.find((text) => text.startsWith(`${name}.js is shown as built`));
    assert.match(note, cause);
  }
});

test('sources are found as ECMA-426 says, and chosen by their own names', () => {
  const source = 'let n = 0;\nfor (let i = 0; i < 3; i++)\n  n += i;\n';
  const folder = project();
  const mapped = (sources, more) => ({ version: 3, names: [], mappings: 'AAAA;AACA;AACA', sources, ...more });
  const sourcesContent = [source];
  /** By the name of the source that each must lead to. */
  const maps = {
    plain: mapped(['../src/plain.js']),
    root: mapped(['root.js'], { sourceRoot: '../src' }),
    file: mapped(['file.js'], { sourceRoot: `${pathToFileURL(folder.path('src'))}/` }),
    http: mapped(['http.js'], { sourceRoot: 'https://example.com/src/', sourcesContent }),
    webpack: mapped(['webpack://app/./src/webpack.js']),
    'with space': mapped(['../src/with%20space.js']),
    '100%': mapped(['../src/100%.js']),
    index: {
      version: 3,
      sections: [{ offset: { line: 0, column: 0 }, map: mapped(['index.js'], { sourceRoot: '../src' }) }],
    },
    unused: mapped(['../src/unused.js', '../gone.js', null]),
    excluded: mapped(['../src/excluded.js']),
    ignored: mapped(['../src/ignored.js'], { ignoreList: [0] }),
    bundled: mapped(['../node_modules/dep/bundled.js'], { sourcesContent }),
  };
  Object.entries(maps).forEach(([name, map], index) =>
    folder.write({
      [`src/${name}.js`]: source,
      [`dist/${index}.js`]: `${source}//# sourceMappingURL=${index}.map?v=1`,
      [`dist/${index}.map`]: `${index % 2 ? ")]}'\n" : ''}${JSON.stringify(map)}`,
    }),
  );
  folder.write({
    'a.js': Object.keys(maps)
      .map((_, index) => `require('./dist/${index}.js');`)
      .join(''),
  });

  const found = Object.keys(maps)
    .slice(0, -3)
    .map((name) => `src/${name}.js`);
  const profile = folder.profile(['--exclude', 'src/excluded.js', 'a.js']);
  assert.deepEqual([pathsOf(profile), profile.notes], [['a.js', ...found].sort(), []]);
  for (const file of profile.files.slice(1)) assert.deepEqual(hitsByLine(file), { 1: 1, 2: 3, 3: 3 });
  const included = pathsOf(folder.profile(['--include', 'dep', '--include', 'ignored.js', 'a.js']));
  assert.ok(included.includes('node_modules/dep/bundled.js') && included.includes('src/ignored.js'));
});

const mappedTo = (sources) => {
  const map = {
    version: 3,
    names: [],
    sources,
    sourcesContent: sources.map(() => 'String(1);'),
    mappings: `AAAA${';ACAA'.repeat(sources.length - 1)}`,
  };
  return `${'String(1);\n'.repeat(sources.length)}//# sourceMappingURL=data:application/json;base64,${btoa(JSON.stringify(map))}`;
};

test('the project’s code is profiled when a tool has bundled it into node_modules, and a package’s is not', () => {
  const folder = project({
    'a.js': `require('./node_modules/.tool/config.js'); require('dep');`,
    'config.ts': 'String(1);',
    'src/index.ts': 'String(1);',
    'node_modules/.tool/config.js': mappedTo(['../../config.ts', '../../gone.ts']),
    'node_modules/dep/package.json': '{}',
    'node_modules/dep/index.js': mappedTo(['../../src/index.ts']),
  });
  assert.deepEqual(pathsOf(folder.profile(['a.js'])), ['a.js', 'config.ts']);
});

test('sources that a bundler took from a package’s own map, or made up, are not the project’s', () => {
  const strays = [
    'webpack:///../src/theirs.ts',
    '../../../src/theirs.ts',
    'webpack:///external commonjs "path"',
  ];
  const folder = project({
    'out/package.json': '{}',
    'out/a.js': mappedTo(['webpack:///./mine.ts', '../deleted.ts', ...strays]),
    'mine.ts': 'String(1);',
  });
  assert.deepEqual(pathsOf(folder.profile(['out/a.js'])), ['deleted.ts', 'mine.ts']);
});

test('a package whose map names sources above its own folder is opened by --include', () => {
  const source = 'exports.add = (a: number) => {\n  return a + 1; // adds\n};';
  const sourcefile = '../../../src/add.ts';
  const here = project({
    'a.js': `require('dep').add(1);`,
    'node_modules/dep/package.json': '{ "main": "cjs/lib/add.js" }',
    'node_modules/dep/cjs/lib/add.js': transformSync(source, {
      loader: 'ts',
      sourcemap: 'inline',
      sourcefile,
    }).code,
  });
  const profile = here.profile(['--include', 'dep', 'a.js']);
  assert.deepEqual([pathsOf(profile), profile.notes], [['a.js', 'node_modules/dep/src/add.ts'], []]);
  assert.equal(lineWith(profile, 'adds').hits, 1);
});
