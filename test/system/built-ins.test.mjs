// Node's own modules are wrapped when they are first loaded, and not before.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lineWith, pathsOf, project } from '../support/project.mjs';

const LOADED = `console.log(process.moduleLoadList.filter((entry) => /^NativeModule (crypto|zlib|dns|child_process|net|tty)$/.test(entry)));`;

test('a child that runs no file of the project loads none of the large modules', () => {
  const folder = project({
    'a.js': `process.stdout.write(require('child_process').execFileSync(process.execPath, ['node_modules/tool']));`,
    'node_modules/tool/package.json': '{}',
    'node_modules/tool/index.js': LOADED,
  });
  assert.equal(folder.profile(['a.js']).stdout, folder.node(['a.js']).stdout);
});

const WAYS = {
  'require.cjs': `const { fork } = require('child_process');`,
  'import.mjs': `import { fork } from 'node:child_process';`,
  'late-import.mjs': `const { fork } = await import('child_process');`,
  'process.cjs': `const { fork } = process.getBuiltinModule('child_process');`,
  'by-node.cjs': `const cluster = require('cluster');
    const fork = (exec) => (cluster.setupPrimary({ exec }), cluster.fork());`,
};

for (const [name, loading] of Object.entries(WAYS)) {
  test(`a module that is first loaded as in ${name} is wrapped in time`, () => {
    const folder = project({ [name]: `${loading} fork('kid.js');`, 'kid.js': 'process.exit();' });
    assert.deepEqual(pathsOf(folder.profile([name])), [name, 'kid.js'].sort());
  });
}

test('a named import is the wrapped function', () => {
  const source = `import { gzip } from 'node:zlib';\ngzip('text', () => {}); // waits`;
  assert.equal(lineWith(project({ 'a.mjs': source }).profile(['a.mjs']), '// waits').waits.count, 1);
});

test('a function that a package took before the child was watched is wrapped', () => {
  const profile = project({
    'a.js': `require('child_process').execFileSync(process.execPath, ['node_modules/tool']);`,
    'node_modules/tool/package.json': '{}',
    'node_modules/tool/index.js': `const { randomBytes } = require('crypto'); require('../../b.js')(randomBytes);`,
    'b.js': `module.exports = (randomBytes) => {\n  randomBytes(8, () => {}); // waits\n};`,
  }).profile(['a.js']);
  assert.equal(lineWith(profile, '// waits').waits.count, 1);
});

test('a Node that keeps no list of its modules has them wrapped at once', () => {
  const folder = project({
    'node_modules/forget.js': 'delete process.moduleLoadList;',
    'a.js': `console.log(process.moduleLoadList); require('child_process').execSync('node kid.js');`,
    'kid.js': 'process.exit();',
  });
  const profile = folder.profile(['--require', './node_modules/forget.js', 'a.js']);
  assert.deepEqual([profile.stdout, pathsOf(profile)], ['undefined\n', ['a.js', 'kid.js']]);
});
