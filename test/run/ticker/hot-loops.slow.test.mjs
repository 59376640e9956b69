// Where the tick clock puts the time of short statements. Each loop has one statement that costs far more than all the
// others together, so the right share is near 100%, and a statement whose time has moved keeps next to none.
// This is about the processor and V8, so it cannot be replayed.

import assert from 'node:assert/strict';
import { lineWith, project } from '../../support/project.mjs';
import { ofTime, timedTest } from '../../support/timed.mjs';

const PRELUDE = `const haystack = Array.from({ length: 80 }, (_, k) => k), totals = new Float64Array(2);
// linetick-ignore
function repeat(work) { exports.done = repeatNow(work); }
// linetick-ignore
async function repeatNow(work) { for (const end = Date.now() + 250; Date.now() < end; ) await work(20_000); }
`;

const SEARCH = `
  const found = haystack.indexOf(-i); // slow
  const lane = i & 7;
  if (lane === 3) totals[1]++;`;
const ONE = `function one(i) {${SEARCH}\n  return found + lane;\n}\n`;
const loop = (pass) => `for (let i = 1; i <= n; i++) {\n${pass}\n}`;
const WORK = `function work(n) {\n${loop('totals[0] += one(i);')}\n}\n`;

const SURROUNDINGS = {
  'a loop that starts its next pass with a call': `const double = (n) => n * 2;
    repeat((n) => {\n${loop(`totals[0] += double(i);\ntotals[1] += haystack.indexOf(-i); // slow`)}\n});`,
  'a callee': `${ONE}${WORK}repeat(work);`,
  'a generator': `${ONE}function* all(n) {\n${loop('totals[0] += one(i);\nif (i % 512 === 0) yield;')}\n}
    repeat((n) => [...all(n)]);`,
  'an async function': `${ONE}repeat(async (n) => {
    ${loop('if ((i & 511) === 0) await null;\ntotals[0] += one(i);')}\n});`,
  'a class field': `let i = 0;\nconst double = (n) => n * 2;
    class Box {
      twice = double(++i);
      found = haystack.indexOf(-i); // slow
    }
    repeat((n) => {\n${loop('totals[0] += new Box().found;')}\n});`,
  'a loop in which callees throw': `${ONE}const error = new Error(), fail = () => { throw error; };
    repeat((n) => {\n${loop('if ((i & 4095) === 0) try { fail(); } catch {}\ntotals[0] += one(i);')}\n});`,
  'a callee 300 frames deep': `${ONE}${WORK}const down = (n, depth) => (depth ? down(n, depth - 1) : work(n));
    repeat((n) => down(n, 300));`,
};

const MOVABLE = {
  'Math.pow': ['Math.pow(i * 0.01, 1.7)', 'value'],
  'Math.tan': ['Math.tan(i * 1.7) + Math.atan2(i, 3)', 'value'],
  '**': ['(i * 0.01) ** 1.7', 'value'],
  '%': ['(i * 1e40) % 1.7', 'value'],
  'a template': ['`row ${i * 0.37}`', 'value.length'],
};

const SOURCES = {
  ...SURROUNDINGS,
  ...Object.fromEntries(
    Object.entries(MOVABLE).map(([name, [expression, use]]) => {
      const pass = `const value = ${expression}; // slow\nconst lane = i & 3;\nif (lane === 1) totals[1]++;\ntotals[0] += ${use};`;
      return [name, `repeat((n) => {\n${loop(pass)}\n});`];
    }),
  ),
  'movable work that is returned': `const curve = (i) => (i * 0.01) ** 1.7; // slow
    repeat((n) => {\n${loop('const value = curve(i);\nif ((i & 3) === 1) totals[1]++;\ntotals[0] += value;')}\n});`,
};

timedTest(
  'a short statement keeps its time, whatever is around it and wherever V8 would move its work',
  () => {
    const names = Object.keys(SOURCES);
    const { files } = project({
      ...Object.fromEntries(names.map((name, at) => [`${at}.cjs`, PRELUDE + SOURCES[name]])),
      'all.cjs': `(async () => { for (let at = 0; at < ${names.length}; at++) await require('./' + at + '.cjs').done; })();`,
    }).profile(['all.cjs']);
    names.forEach((name, at) => {
      const file = files.find(({ path }) => path === `${at}.cjs`);
      const wholeMs = file.lines.filter(({ hits }) => hits > 1000).reduce((ms, { selfMs }) => ms + selfMs, 0);
      const { selfMs } = lineWith({ files: [file] }, '// slow');
      ofTime(() => assert.ok(selfMs > 0.4 * wholeMs, `${name}: ${selfMs}ms of ${wholeMs}ms`));
    });
  },
);
