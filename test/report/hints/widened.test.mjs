// Hints for code whose values this file cannot prove to be the same. Each says only what was measured.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile } from '../../../dist/index.js';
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

for (const [name, hint, source] of [
  [
    'an Intl object that is made without new, from an argument',
    /This Intl.DateTimeFormat is built 50 times; if its arguments often repeat/,
    `const Intl = { DateTimeFormat: (0, eval)('() => spend(2)') };
    function isValid(timeZone) {
      Intl.DateTimeFormat(undefined, { timeZone });
    }
    for (let i = 0; i < 50; i++) isValid('UTC' + (i % 2));`,
  ],
  [
    "a RegExp in a request's handler, also where it is not the first entry",
    /This RegExp is built 50 times; if its arguments often repeat/,
    `const RegExp = (0, eval)('(function () { spend(1); })'), get = (path, handle) => { for (let i = 0; i < 50; i++) handle({ q: 'a' }); };
    spend(1500);
    get('/', (request) => {
      new RegExp(String(request.q).trim(), 'i');
    });`,
  ],
  [
    'a scan of a list in a context that is handed down',
    /50 calls to find scan context.seen, .* if it is mostly the same list/,
    `function visit(value, context) {
      if (!context) context = {};
      context.seen.find((each) => (spend(Number(each === 0)), each === value));
    }
    const seen = Array.from({ length: 30 }, (_, i) => i);
    for (let i = 0; i < 50; i++) [visit][0](-1, { seen });`,
  ],
]) {
  test(`${name} gets a hint`, async () =>
    assert.match(formatProfile(await replay(source), 'quickfix'), hint));
}
