// Endings that take seconds of real time, or a full heap.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CLI, lineWith, posixOnly, project } from '../../support/project.mjs';

const READY = `require('fs').writeSync(1, 'ready');`;

test('--timeout while idle keeps the await, and stops the script’s children', async () => {
  const folder = project({
    'a.mjs': `import { fork } from 'node:child_process'; fork('b.cjs');\nawait new Promise(() => {});`,
    'b.cjs': `${READY} setTimeout(() => {}, 50_000);`,
  });
  // The child shares the pipes, so they only close when it is gone.
  const { status } = await (await folder.start(['--timeout', '3s', '-o', 'out.json', 'a.mjs'])).ended;
  assert.deepEqual([status, lineWith(folder.json(), 'await').waits.count], [124, 1]);
});

test('running out of memory leaves a checkpoint', posixOnly, () => {
  const folder = project({
    'a.js': `const kept = [];\nfor (;;) {\n  kept.push(new Array(1e5).fill(1.5), require('block').block(40));\n}`,
  });
  const { signal, stderr } = folder.node(['--max-old-space-size=80', ...CLI, '-o', 'out.json', 'a.js']);
  assert.equal(signal, 'SIGABRT');
  assert.match(stderr, /out of memory/);
  assert.equal(folder.json().run.end, 'checkpoint');
  assert.ok(lineWith(folder.json(), 'kept.push').hits > 10);
});
