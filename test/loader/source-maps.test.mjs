import { buildSync } from 'esbuild';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import ts from 'typescript';
import { hitsByLine, lineWith, pathsOf, project } from '../support/project.mjs';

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
