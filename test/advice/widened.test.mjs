// Hints for code whose values this file cannot prove to be the same. Each says only what was measured.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { replay } from '../support/replay.mjs';
import { lastScreen } from '../support/screen.mjs';

test('a RegExp that is built from a request gets a hint that says "if"', async () => {
  const profile = await replay(`const RegExp = spend.bind(null, 1, '(program)'), names = Array(200).fill('a');
    const serve = (handler) => handler({ query: { q: 'a' } });
    serve((req) => {
      names.filter(() => RegExp(req.query.q));
    });`);
  assert.match(lastScreen(profile), /→ This RegExp is built 200 times; if its arguments stay the same/);
});
