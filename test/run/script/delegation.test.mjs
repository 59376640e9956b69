// `yield*` gets a wrapper around its operand, which the script must not notice. Plain node is the oracle.

import { test } from 'node:test';
import { assertSameAsNode } from '../../support/same-as-node.mjs';

const OPERANDS = [
  'numbers()',
  'watched(numbers())',
  '(function* () { return yield* iterable({ next }); })()',
  '[1, 2]',
  'new Set([1, 2]).values()',
  "'ab'",
  'iterable({ next })',
  'iterable({ next, return: next, throw: next })',
  'iterable({ next, return: last })',
  'iterable({ next, return: null, throw: last })',
  'iterable({ next, return: () => 1, throw: 1 })',
  'iterable({ next: last })',
  'iterable({ next: () => 1 })',
  'iterable({ next: 1 })',
  'iterable({})',
  "iterable({ get next() { throw new RangeError('getter'); } })",
  'watched({ [Symbol.iterator]: () => 1 })',
  'watched({ [Symbol.iterator]: 1 })',
  'watched({})',
  'null',
  '1',
];

test('yield* reads, calls and throws as it does under node, whatever its operand', () => {
  assertSameAsNode({
    'a.js': `const watched = (target) =>
        new Proxy(target, { get: (_, key) => (console.log('get', key), target[key]) });
      const iterable = (iterator) => watched({ [Symbol.iterator]: () => watched(iterator) });
      function next(...args) { console.log('call', Object.keys(this), args); return watched({ value: 1, done: false }); }
      function last(...args) { console.log('last', args); return watched({ value: 2, done: true }); }
      function* numbers() { try { yield 1; yield 2; } finally { console.log('closed'); } }
      function* outer(make) { console.log('result', yield* make()); }
      for (const make of [${OPERANDS.map((operand) => `() => ${operand}`)}]) {
        for (const second of ['next', 'throw', 'return']) {
          const generator = outer(make);
          for (const method of ['next', second, 'next']) {
            try { console.log(method, generator[method](method).value); } catch (error) { console.log(error.name ?? error); }
          }
        }
      }`,
  });
});

test("a stack trace from yield*'s iterator has the script's frames alone", () => {
  assertSameAsNode({
    'a.js': `const trace = () => console.log(new Error().stack.replace(/:\\d+(?=\\)?$)/gm, ''));
      const step = () => (trace(), {});
      const make = () => ({ [Symbol.iterator]() { trace(); return { next: step, return: step }; } });
      function* outer() { yield* make(); }
      for (const _ of outer()) break;`,
  });
});
