// A child process does without a ticker until it has something to watch.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertBalanced, lineWith, linuxOnly, pathsOf, posixOnly, project } from '../../support/project.mjs';
import { assertAbout, timedTest } from '../../support/timed.mjs';

/** A script that runs a package's program, and passes its output on. */
const withTool = (tool, files) =>
  project({
    'a.js': `process.stdout.write(require('child_process').execFileSync(process.execPath, ['node_modules/tool']));`,
    'node_modules/tool/package.json': '{}',
    'node_modules/tool/index.js': tool,
    'b.js': `for (let i = 0; i < 7; i++) {\n  exports.last = i;\n}`,
    ...files,
  });

test('a child that runs no file of the project has no more threads than under node', linuxOnly, () => {
  const tool = `console.log(require('fs').readdirSync('/proc/self/task').length)`;
  const inline = `process.stdout.write(require('child_process').execFileSync(process.execPath, ['-e', ${JSON.stringify(tool)}]));`;
  const folder = withTool(tool, { 'inline.js': inline });
  for (const script of ['a.js', 'inline.js']) {
    const profile = folder.profile([script]);
    assert.equal(profile.stdout, folder.node([script]).stdout);
    assert.equal(lineWith(profile, 'execFileSync').waits.count, 1);
    assertBalanced(profile);
  }
});

timedTest('a child that loads a file of the project late has its hits, and the idle time before', () => {
  const profile = withTool(`setTimeout(() => require('../../b.js'), 400);`).profile(['a.js']);
  assert.equal(lineWith(profile, 'exports.last').hits, 7);
  assertBalanced(profile);
  assertAbout(profile.threads[1].idleMs, 400, 'idle time');
});

test('a handler from before the ticker started still gets its signal', posixOnly, () => {
  const tool = `process.on('SIGTERM', () => setTimeout(() => { console.log('handled'); process.exit(); }, 200));
    setInterval(() => {}, 1000);
    require('../../b.js');
    process.kill(process.pid, 'SIGTERM');`;
  const profile = withTool(tool).profile(['a.js']);
  assert.deepEqual([profile.stdout, pathsOf(profile)], ['handled\n', ['a.js', 'b.js']]);
});

test('a file of the project that such a child runs in its own way is named', () => {
  const path = `require.resolve('../../b.js')`;
  const text = `require('fs').readFileSync(${path}, 'utf8')`;
  for (const tool of [
    `new (require('vm').Script)('var exports = {};' + ${text}.replace('7', '8'), { filename: ${path} }).runInThisContext();`,
    `(globalThis.run = (0, eval)('(exports) => {' + ${text} + '}\\n//# sourceURL=' + ${path})); for (let i = 0; i < 100; i++) run({});`,
  ]) {
    assert.match(withTool(tool).linetick(['a.js']).stderr, /b\.js ran unprofiled/);
  }
});
