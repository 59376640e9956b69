import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Selector } from '../../../dist/run/loader/selection.js';
import { hitsByLine, pathsOf, project } from '../../support/project.mjs';

test('--include and --exclude', () => {
  const folder = project({
    'a.js': `require('pkg'); require('./lib/b.js'); require('block');`,
    'lib/b.js': '1;',
    'node_modules/pkg/index.js': '1;',
  });
  const chosen = (...flags) => pathsOf(folder.profile([...flags, 'a.js']));
  assert.deepEqual(chosen(), ['a.js', 'lib/b.js']);
  assert.match(folder.profile(['--include', 'pgk', 'a.js']).notes[0], /--include pgk matches no file/);
  assert.deepEqual(chosen('--include', 'pkg', '--exclude', 'lib'), ['a.js', 'node_modules/pkg/index.js']);
});

test('a pattern is a glob, a file, a folder or a package', () => {
  const { folder: cwd } = project();
  const paths = ['a.js', 'lib/b.js', 'node_modules/pkg/index.js'];
  const chosen = (patterns) => {
    const selector = new Selector({ cwd, include: [], exclude: [], ...patterns });
    return paths.filter((path) => selector.isSelected(join(cwd, path)));
  };
  for (const pattern of ['pkg', 'node_modules/pkg/**', '**/pkg/*.js', join(cwd, 'node_modules/pkg')]) {
    assert.deepEqual(chosen({ include: [pattern] }), paths, pattern);
  }
  for (const pattern of ['lib', './lib/', 'b.js', 'lib/*.js']) {
    assert.deepEqual(chosen({ exclude: [pattern] }), ['a.js'], pattern);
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
