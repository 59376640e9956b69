// However the bin is started, the script gets its stack, its flags and its open files.

import assert from 'node:assert/strict';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BIN, CLI, lineWith, posixOnly, project, root } from '../../support/project.mjs';

const DEEPEST = `let depth = 0; const down = () => { depth++; down(); }; try { down(); } catch { console.log(depth); }`;

test('its first line is one that any `env` and any shim can read', () => {
  assert.equal(readFileSync(BIN, 'utf8').split('\n')[0], '#!/usr/bin/env node');
});

test(
  'started with no flag, it still has the depth, and keeps input, open files and status',
  posixOnly,
  () => {
    const source = `${DEEPEST} const fs = require('fs'); console.log(process.execArgv, process.argv.slice(2), fs.readFileSync(0, 'utf8'));
    if (process.argv[3]) console.log(fs.readFileSync(3, 'utf8')); process.exitCode = 5;`;
    const folder = project({ 'a.js': source, extra: 'third' });
    for (const tail of ['a.js --top', 'a.js --top 3 3<extra']) {
      const [plain, profiled] = ['', `${BIN} -q`].map((bin) =>
        folder.shell(`echo typed | node ${bin} ${tail}`),
      );
      assert.ok(parseInt(profiled.stdout) >= parseInt(plain.stdout), profiled.stdout);
      const rest = ({ stdout, ...others }) => ({ ...others, stdout: stdout.replace(/\d+/, '') });
      assert.deepEqual(rest(profiled), rest(plain));
    }
  },
);

test('under a small `ulimit -s`, an overflow is an error and not a crash', posixOnly, () => {
  const { status, stdout } = project({ 'a.js': DEEPEST }).shell(`ulimit -s 1400; node ${BIN} -q a.js`);
  assert.deepEqual([status, parseInt(stdout) > 1000], [0, true]);
});

for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
  test(`started with no flag, it dies by ${signal}, and the script with it`, posixOnly, async () => {
    const folder = project({
      'a.js': `require('fs').writeSync(1, 'ready');\nfor (;;) require('block').block(50);`,
    });
    const { child, ended } = await folder.start(['a.js'], { cli: [BIN] });
    child.kill(signal);
    const result = await ended;
    assert.deepEqual([result.signal, /stopped by/.test(result.stderr)], [signal, signal !== 'SIGKILL']);
  });
}

test('Node’s flags work before a script', () => {
  const folder = project({
    'a.ts': 'console.log(typeof gc, process.execArgv, process.env.X as string);',
    '.env': 'X=1',
  });
  const flags = ['--expose-gc', '--clock', 'exact', '--env-file', '.env', '--no-opt'];
  const expected = `function [ '--expose-gc', '--env-file', '.env', '--no-opt' ] 1\n`;
  assert.equal(folder.profile([...flags, 'a.ts']).stdout, expected);
  assert.equal(folder.profile([...flags, '--runs', '2', 'a.ts']).stdout, expected.repeat(2));
});

test('where they cannot, the error gives a command that does', posixOnly, () => {
  const folder = project({ 'a.test.js': 'String(1); // ran' });
  for (const words of [
    ['--test', 'a.test.js'],
    ['--unhandled-rejections', 'warn', 'a.test.js'],
    ['--no-warnings', 'env', 'node', 'a.test.js'],
  ]) {
    const { status, stderr } = folder.linetick(['-o', 'out.json', ...words]);
    assert.equal(status, 2);
    folder.write({ 'out.json': '' });
    assert.equal(folder.shell(/; run: (.*)\n$/.exec(stderr)[1].replace('linetick', `node ${BIN}`)).status, 0);
    assert.equal(lineWith(folder.json(), '// ran').hits, 1);
  }
});

test('a Ctrl-C handler that a preload set still runs', posixOnly, async () => {
  const folder = project({
    'a.js': `setInterval(() => {}, 1000); console.log('ready');`,
    'early.cjs': `process.on('SIGINT', () => process.exit(4));`,
  });
  folder.env.NODE_OPTIONS = '--require ./early.cjs';
  const { child, ended } = await folder.start(['a.js']);
  child.kill('SIGINT');
  assert.equal((await ended).status, 4);
});

test('a helper thread that cannot start says why at once', () => {
  const folder = project({ 'a.js': 'console.log(1);' });
  cpSync(join(root, 'dist'), folder.path('copy/dist'), { recursive: true });
  cpSync(join(root, 'package.json'), folder.path('copy/package.json'));
  symlinkSync(join(root, 'node_modules'), folder.path('copy/node_modules'), 'junction');
  const run = () => folder.node([CLI[0], 'copy/dist/cli/main.js', '-q', 'a.js'], { timeout: 14_000 });
  folder.write({ 'copy/dist/run/rewriter/thread.js': `throw new Error('no rewriter');` });
  assert.match(run().stderr, /^linetick: a\.js ran unprofiled: .*no rewriter\n$/);
  folder.write({ 'copy/dist/run/ticker/thread.js': `throw new Error('no ticker');` });
  assert.deepEqual(run(), {
    stdout: '',
    stderr: 'linetick: the thread that measures could not start: no ticker\n',
    status: 2,
    signal: null,
  });
});

test('a script behind a link runs from its real place, whatever pipes are open', posixOnly, () => {
  const here = project({
    'pkg/bin/tool.js': '#!/usr/bin/env node\nconsole.log(require("../lib.js"), __filename);',
    'pkg/lib.js': 'module.exports = 42;',
  });
  here.shell('ln -s pkg/bin/tool.js link.js; ln -s ../pkg/bin/tool.js node_modules/tool; ln -s pkg now');
  for (const script of ['link.js', 'node_modules/tool', 'now/bin/tool.js']) {
    const plain = here.node([script]);
    for (const flags of ['', '-q']) {
      const { stdout } = here.shell(`echo | node "${BIN}" ${flags} ${script} 3<&0 | cat`);
      assert.equal(stdout, plain.stdout, script);
    }
  }
});
