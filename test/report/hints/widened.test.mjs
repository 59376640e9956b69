// Hints for code whose values this file cannot prove to be the same. Each says only what was measured.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { replay } from '../../support/replay.mjs';
import { lastScreen } from '../../support/screen.mjs';

test('a RegExp that is built from a request gets a hint that says "if"', async () => {
  const profile = await replay(`const RegExp = spend.bind(null, 1, '(program)'), names = Array(200).fill('a');
    const serve = (handler) => handler({ query: { q: 'a' } });
    serve((req) => {
      names.filter(() => RegExp(req.query.q));
    });`);
  assert.match(lastScreen(profile), /→ This RegExp is built 200 times; if its arguments stay the same/);
});

test('toLocaleString with options that change gets a hint to keep a format for each', async () => {
  const profile =
    await replay(`const exports = {}, date = { toLocaleString: Function('spend(1, "(program)")') };
    exports.inZone = (timeZone) => {
      return date.toLocaleString('en-US', { timeZone });
    };
    for (let at = 0; at < 200; at++) exports['inZone'](at % 2 ? 'UTC' : 'Asia/Tokyo');`);
  assert.match(lastScreen(profile), /→ toLocaleString builds .* on each of 200 calls; keep one for each set/);
});

test('a scan of a list that other files hand in, by way of a helper, gets a hint that says "if"', async () => {
  const profile = await replay(`const exports = {};
    exports.has = (items, key) => {
      const isEqual = (a, b) => !spend(1, '(program)') && a === b;
      return items.some((pair) => isEqual(pair.key, key, spend(1, '(program)')));
    };
    const has = Object.values(exports)[0], items = Array(50).fill({ key: -1 });
    for (let at = 0; at < 200; at++) has(items, at);`);
  assert.match(
    lastScreen(profile),
    /→ 200 calls to some scan items, and ran the callback 10,000 times; if it is mostly/,
  );
});
