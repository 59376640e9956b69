// Code that is slow for V8's reasons, and innocent code that looks like it, as both really run.

import assert from 'node:assert/strict';
import { formatProfile } from '../../../dist/index.js';
import { project } from '../../support/project.mjs';
import { ofTime, timedTest } from '../../support/timed.mjs';

/** `make` is in a file of its own, and gives the item for an index. */
function summing(make, { items = 2000, passes = 6000, read = 'item.price * item.units - item.rebate' } = {}) {
  return {
    'make.js': `exports.make = ${make};`,
    'a.js': `const { make } = require('./make.js');
      const items = Array.from({ length: ${items} }, (_, i) => make(i));
      for (let i = items.length - 1, seed = 1; i > 0; i--) {
        const other = (seed = (seed * 48271) % 2147483647) % i;
        [items[i], items[other]] = [items[other], items[i]];
      }
      function total() {
        let sum = 0;
        for (const item of items) {
          sum += ${read};
        }
        return sum;
      }
      for (let pass = 0; pass < ${passes}; pass++) total();`,
  };
}

const PLAIN = '{ price: i, units: 2, rebate: 1 }';
const building = (read, passes = 30000) => ({
  'a.js': `let text = '', last = '';
    for (let i = 0; i < ${passes}; i++) {
      if (${read} !== ',') text += ',';
      text += last = 'word' + i;
    }`,
});

const MISTAKES = {
  'a deleted key': [
    summing(
      '(i) => {\n  const item = { draft: 1, price: i, units: 2, rebate: 1 };\n  delete item.draft;\n  return item;\n}',
    ),
    /a.js:10:.*ns for 3 property reads is slow. make.js:3 deletes a key/,
  ],
  'a class in a function': [
    summing('(i) => {\n  class Item { price = i; units = 2; rebate = 1; }\n  return new Item();\n}', {
      passes: 1000,
    }),
    /make.js:2 declares a class/,
  ],
  'keys that vary': [
    summing("(i) => ({ ['tag' + (i % 50)]: 1, price: i, units: 2, rebate: 1 })"),
    /make.js:1 makes objects whose keys vary/,
  ],
  'shapes of no known origin': [
    summing(`(i) => Object.setPrototypeOf(${PLAIN}, {})`, { passes: 1000 }),
    /3 property reads is slow. Its objects may have many shapes/,
  ],
  'a string that is read by a method while it is built': [
    building('text.at(-1)'),
    /text is read while line \d builds it/,
  ],
  'a string that is read by index while it is built': [
    building('text[text.length - 1]'),
    /text is read while line \d builds it/,
  ],
};

const TWINS = {
  'objects of one shape': summing(`(i) => (${PLAIN})`, { passes: 40000 }),
  'a key that is set to undefined': summing(
    '(i) => Object.assign({ draft: 1, price: i, units: 2, rebate: 1 }, { draft: undefined })',
    { passes: 40000 },
  ),
  'a getter': summing('(i) => ({ get price() { return Math.sin(i); }, units: 2, rebate: 1 })', {
    passes: 1000,
  }),
  'a getter in a package': {
    ...summing("require('money').make", { passes: 1000 }),
    'node_modules/money/index.js':
      'exports.make = (i) => ({ get price() { return Math.sin(i); }, units: 2, rebate: 1 });',
  },
  "a built-in's getters": summing("(i) => new URL('http://localhost:1/' + i)", {
    passes: 1000,
    read: 'item.pathname.length * item.host.length - item.port.length',
  }),
  'a proxy with a trap': summing(`(i) => new Proxy(${PLAIN}, { get: (item, key) => item[key] })`, {
    passes: 1000,
  }),
  'a proxy with none': summing(`(i) => new Proxy(${PLAIN}, {})`, { passes: 1000 }),
  'a large heap': summing(`(i) => (${PLAIN})`, { items: 3e6, passes: 8 }),
  'a large heap, and a delete from something else': summing(
    `(i) => (forget(i), ${PLAIN});\nconst seen = {};\nfunction forget(i) { delete seen[i & 7]; }`,
    { items: 3e6, passes: 8 },
  ),
  'a proxy that a package makes': {
    ...summing(`(i) => require('state').reactive(${PLAIN})`, { passes: 1000 }),
    'node_modules/state/index.js': 'exports.reactive = (item) => new Proxy(item, {});',
  },
  'a large heap, and one delete from a like object': summing(
    `(i) => (${PLAIN});\nconst head = { price: 0, id: 0 };\ndelete head.id`,
    { items: 3e6, passes: 8 },
  ),
  'numbers in strings': summing("(i) => ({ price: i + '.5', units: '2.5', rebate: '1.5' })", { passes: 500 }),
  'slow arithmetic': summing(`(i) => (${PLAIN})`, {
    read: 'item.price ** 1.7 % item.units - item.rebate',
    passes: 2000,
  }),
  'joined strings': summing("(i) => ({ price: 'a' + i, units: 'b', rebate: 'c' })", {
    read: 'item.price + item.units + item.rebate',
    passes: 1000,
  }),
  'a string whose last piece is kept': building('last.at(-1)', 2e6),
};

const reportOf = (files) => formatProfile(project(files).profile(['a.js']), 'quickfix');

for (const [name, [files, hint]] of Object.entries(MISTAKES)) {
  timedTest(`${name} gets its cause`, () => {
    const report = reportOf(files);
    ofTime(() => assert.match(report, hint));
  });
}

for (const [name, files] of Object.entries(TWINS)) {
  timedTest(`${name}: no cause is named`, () => {
    const profile = project(files).profile(['a.js']);
    ofTime(() => assert.doesNotMatch(formatProfile(profile, 'text', { top: 20 }), /→/));
  });
}
