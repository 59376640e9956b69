import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathsOf, project } from '../../support/project.mjs';

test('CommonJS and ES modules, mixed', () => {
  const files = {
    'main.mjs': `import { named } from './a.cjs'; const { late } = await import('./late.js'); console.log(named, late);`,
    'a.cjs': `exports.named = require('./required.mjs').value; import('./dynamic.mjs');
      console.log(typeof require.cache, typeof require.extensions, typeof require.resolve.paths, require('./b.cjs'));`,
    'b.cjs': 'module.exports = 1;',
    'required.mjs': `import { deep } from './deep.mjs'; export const value = deep;`,
    'deep.mjs': `export const deep = 'deep';`,
    'late.js': `export const late = 'detected';`,
    'dynamic.mjs': 'await 0;',
  };
  const profile = project(files).profile(['main.mjs'], { env: { NODE_NO_WARNINGS: '1' } });
  assert.equal(profile.stdout, 'object object function 1\ndeep detected\n');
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
