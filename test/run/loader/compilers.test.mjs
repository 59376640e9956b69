// Probes go in last: whatever compiles or wraps a file sees it as written.

import assert from 'node:assert/strict';
import Module from 'node:module';
import { test } from 'node:test';
import { hitsByLine, lineWith, pathsOf, posixOnly, project } from '../../support/project.mjs';

const TYPED = `interface Gone {}\n\nfor (let i: number = 0; i < 3; i++) {\n  console.log(i);\n}\n`;
const hitsOf = (profile, name) => hitsByLine(profile.files.find(({ path }) => path === name));

test('a compiler in `require.extensions` gets the source, and its output is profiled', () => {
  const source = `const { transformSync } = require('esbuild');
    const next = require.extensions['.ts'] ?? require.extensions['.js'];
    require.extensions['.ts'] = (module, path) => {
      const { _compile } = module;
      module._compile = (text) => {
        console.log(text === require('fs').readFileSync(path, 'utf8'));
        _compile.call(module, transformSync(text, { loader: 'ts', sourcemap: 'inline', sourcefile: path }).code, path);
      };
      next(module, path);
    };
    require('./b');`;
  const profile = project({ 'a.js': source, 'b.ts': TYPED }).link('esbuild').profile(['a.js']);
  assert.deepEqual([profile.stdout, hitsOf(profile, 'b.ts')], ['true\n0\n1\n2\n', { 3: 3, 4: 3 }]);
});

test('the program’s own tsx compiles, by either of its interfaces', () => {
  const folder = project({
    'api.mjs': `import { tsImport } from 'tsx/esm/api'; await tsImport('./b.ts', import.meta.url);`,
    'hooks.mjs': `import 'tsx'; await import('./b.ts'); await import('./d.mts');`,
    'b.ts': `import { four } from './c'; import './plain.cjs';\nconsole.log(four);`,
    'c.ts': 'export const four: number = 4;',
    'd.mts': TYPED,
    'plain.cjs': 'exports.a = 1;',
  }).link('tsx');
  const env = { NODE_NO_WARNINGS: '1' };
  const api = folder.profile(['api.mjs'], { env });
  assert.deepEqual([api.stdout, pathsOf(api)], ['4\n', ['api.mjs', 'b.ts', 'c.ts', 'plain.cjs']]);
  const hooks = folder.profile(['hooks.mjs'], { env });
  assert.deepEqual([hooks.stdout, hitsOf(hooks, 'd.mts')], ['4\n0\n1\n2\n', { 3: 3, 4: 3 }]);
});

const SPY = `(loaded, url) => {
  if (/\\/[bc]\\.\\w+$/.test(url)) fs.writeSync(1, String(loaded.source).includes('lt$' + '$') ? 'probes\\n' : 'clean\\n');
  return loaded;
}`;
const REGISTERING = {
  register: `Module.register('./hooks.mjs', import.meta.url);`,
  registerHooks: `Module.registerHooks({ load: (url, context, next) => (${SPY})(next(url, context), url) });`,
};

for (const [name, registering] of Object.entries(REGISTERING)) {
  test(`hooks from ${name} see no probes`, { skip: !Module[name] && 'this Node has none' }, () => {
    const source = `import Module from 'node:module'; import fs from 'node:fs'; ${registering}
      await import('./b.mjs'); console.log((await import('./d.cjs')).named);`;
    const folder = project({
      'a.mjs': source,
      'a.mts': `${source} await import('./c.mts');`,
      'hooks.mjs': `import fs from 'node:fs';
        export async function load(url, context, next) { return (${SPY})(await next(url, context), url); }`,
      'b.mjs': 'String(1);',
      'c.mts': TYPED,
      'd.cjs': `const inner = { value: 5 };
        Object.defineProperty(exports, 'named', { enumerable: true, get: function () { return inner.value; } });`,
    });
    const env = { NODE_NO_WARNINGS: '1' };
    const profile = folder.profile(['a.mjs'], { env });
    assert.deepEqual([profile.stdout, pathsOf(profile)], ['clean\n5\n', ['a.mjs', 'b.mjs', 'd.cjs']]);
    const typed = folder.profile(['a.mts'], { env });
    assert.doesNotMatch(typed.stdout, /probes/);
    assert.deepEqual(hitsOf(typed, 'c.mts'), { 3: 3, 4: 3 });
  });
}

test('code that reaches vm under a file’s name is profiled, however it is wrapped', () => {
  const source = `const vm = require('vm'), fs = require('fs');
    const filename = require.resolve('./b.js'), text = fs.readFileSync(filename, 'utf8');
    const context = vm.createContext({});
    const wrapped = '(function (exports) { ' + text + '\\n})';
    const runs = [
      new vm.Script(wrapped, { filename }).runInContext(context),
      vm.runInThisContext(wrapped, filename),
      vm.runInNewContext(wrapped, {}, { filename }),
      vm.compileFunction(text, ['exports'], { filename, parsingContext: context }),
    ];
    for (const run of runs) { const made = {}; run(made); console.log(made.twice(2), String(made.twice), made.where.match(/b\\.js:\\S+/)[0]); }
    try { vm.compileFunction(text, [], { filename })(); } catch (error) { console.log(error.message); }
    console.log(Object.keys(context));`;
  const folder = project({
    'a.js': source,
    'b.js': `exports.twice = (n) => {\n  return n * 2;\n};\nlet x; exports.where = new Error().stack;`,
  });
  const profile = folder.profile(['a.js']);
  assert.equal(profile.stdout, folder.node(['a.js']).stdout);
  assert.deepEqual(hitsOf(profile, 'b.js'), { 1: 5, 2: 4, 4: 4 });
});

test('a script in vm keeps its value and its globals, and can run twice', () => {
  const source = `const vm = require('vm'), filename = require.resolve('./b.js');
    const script = new vm.Script(require('fs').readFileSync(filename, 'utf8'), { filename });
    const context = vm.createContext({});
    console.log(script.runInContext(context), script.runInContext(context), context);`;
  const folder = project({
    'a.js': source,
    'b.js': `var sum = sum || 0;\nfor (const n of [1, 2]) {\n  sum += n; // added\n}\nvar last;\nfunction f() {}`,
  });
  const profile = folder.profile(['a.js']);
  assert.deepEqual([profile.stdout, lineWith(profile, '// added').hits], [folder.node(['a.js']).stdout, 4]);
});

test(
  'a file that got past the loader is named, whatever the cause and however the run ends',
  posixOnly,
  async () => {
    const folder = project({
      'a.js': `(0, eval)(require('fs').readFileSync('b.js', 'utf8') + '//# sourceURL=' + require.resolve('./b.js'));
      require('fs').writeSync(1, 'ready');
      if (process.argv[2]) for (;;);`,
      'b.js': 'globalThis.kept = () => {};\n',
      'early.cjs': '1;',
    });
    folder.env.NODE_OPTIONS = '--require ./early.cjs';
    for (const args of [['a.js'], ['a.js', 'stuck']]) {
      const { child, ended } = await folder.start(['-q', ...args]);
      if (args.includes('stuck')) child.kill('SIGTERM');
      const { stderr } = await ended;
      const lines = stderr
        .replace(/: it was .*/g, '')
        .split('\n')
        .sort();
      assert.deepEqual(lines, ['', 'linetick: b.js ran unprofiled', 'linetick: early.cjs ran unprofiled']);
    }
  },
);
