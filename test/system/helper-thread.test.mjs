import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Worker } from 'node:worker_threads';
import { HelperThread } from '../../dist/system/helper-thread.js';

test('a wake-up that is left over from an earlier answer is no answer', () => {
  const signals = new Int32Array(new SharedArrayBuffer(8));
  const source = `const signals = require('node:worker_threads').workerData;
    while (Atomics.notify(signals, 0) === 0);
    Atomics.wait(signals, 1, 0, 100);
    Atomics.store(signals, 0, 1);`;
  new Worker(source, { eval: true, workerData: signals });
  new HelperThread('profile/errors.js', {}).waitFor(signals, 0);
  assert.equal(Atomics.load(signals, 0), 1);
});
