// Who took the time that no profiled line did, from replayed samples.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { figures, replay } from '../support/replay.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';

const packagesOf = ({ packages }) =>
  packages.map(({ name, selfMs, callers }) => [
    name,
    selfMs,
    ...callers.map((each) => `${each.selfMs} from ${each.line}`),
  ]);

test('a package gets its time, whether a line or the event loop called it', async () => {
  const profile = await replay(`spend(10);
    spend(30, 'node_modules/outer/a.js', 'node_modules/@deep/inner/b.js'); // caller
    later(60, 'node:timers', 'node_modules/late/a.js', 'node:buffer');`);
  assert.deepEqual(packagesOf(profile), [
    ['late', 60],
    ['@deep/inner', 30, '30 from 2'],
  ]);
  assert.deepEqual([figures(profile), profile.run.outsideMs, profile.run.nodeMs], [{ caller: 30 }, 60, 0]);
  assertSays(
    lastScreen(profile),
    /60% 60ms inside late, which is not profiled: work 60%. To see its lines: --include late/,
  );
});

test('calls that are too brief for two ticks go to the line that names the callee', async () => {
  const profile = await replay(`const parse = spend.bind(null, 1, 'node_modules/dep/a.js#parse');
    function run() {
      for (let i = 0; i < 40; i++) {
        parse();
        spend(1);
      }
    }
    run();`);
  assert.deepEqual(packagesOf(profile), [['dep', 40, '40 from 4']]);
});

test('garbage collection has a figure, and is a part of the package that it interrupted', async () => {
  const profile = await replay(`spend(20, 'node_modules/dep/a.js'), spend(15, '(garbage collector)');`);
  assert.deepEqual([profile.run.gcMs, packagesOf(profile)], [15, [['dep', 35, '35 from 1']]]);
});

test('Node’s own code names the module', async () => {
  const profile = await replay(`const require = () => new Proxy({}, { get: () => String });
    const { createGzip } = require('node:zlib');
    createGzip();
    later(80, 'node:internal/streams/writable', 'node:zlib', 'node:events');`);
  assert.deepEqual([profile.run.nodeMs, profile.nodeModules], [80, [{ name: 'zlib', selfMs: 80 }]]);
  assertSays(lastScreen(profile), /in Node's own code \(node:zlib\), with none of your lines/);
});

test('generated code is named, with the packages under it', async () => {
  assertSays(
    lastScreen(await replay(`spend(40, 'eval'), spend(20, 'eval', 'node_modules/block/a.js');`)),
    /67% 40ms in generated code \(new Function or eval\), which calls block called from a.js:1/,
    /33% 20ms inside block, which generated code calls/,
  );
});
