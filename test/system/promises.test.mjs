import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isPending } from '../../dist/system/promises.js';

test('a promise is pending until it settles, whatever it settles with', () => {
  const rejected = Promise.reject(new Error('<pending>'));
  rejected.catch(() => {});
  const settled = [0, '<pending>', {}, [1], null].map((value) => Promise.resolve(value));
  assert.deepEqual([new Promise(() => {}), rejected, ...settled].map(isPending), [
    true,
    false,
    false,
    false,
    false,
    false,
    false,
  ]);
});
