// Where the tick clock puts the time of short statements. Each loop has one statement that costs far more than all the
// others together, so the right share is near 100%, and the margins are wide.

import assert from 'node:assert/strict';
import { lineWith, project } from '../support/project.mjs';
import { ofTime, timedTest } from '../support/timed.mjs';

const PRELUDE = `const haystack = Array.from({ length: 80 }, (_, k) => k), totals = new Float64Array(2);
// linetick-ignore
async function repeat(work) { for (const end = Date.now() + 300; Date.now() < end; ) await work(20_000); }
`;

const profileOf = (source) => project({ 'a.cjs': PRELUDE + source }).profile(['a.cjs']);

function assertShare(ms, wholeMs, least, what) {
  ofTime(() => assert.ok(wholeMs > 0 && ms >= least * wholeMs, `${what} has ${ms}ms of ${wholeMs}ms`));
}

/** Of all the lines that ran often. */
function assertHottest(profile, text = '// slow') {
  const hot = profile.files.flatMap(({ lines }) => lines).filter(({ hits }) => hits > 1000);
  const wholeMs = hot.reduce((ms, { selfMs }) => ms + selfMs, 0);
  assertShare(lineWith(profile, text).selfMs, wholeMs, 0.55, text);
}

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
  'a worker': `${ONE}${WORK}const { Worker, isMainThread } = require('node:worker_threads');
    if (isMainThread) new Worker(__filename); else repeat(work);`,
};

for (const [name, source] of Object.entries(SURROUNDINGS)) {
  timedTest(`a short statement keeps its time in ${name}`, () => assertHottest(profileOf(source)));
}

timedTest('a short statement keeps its time in a vm script', () => {
  const folder = project({
    'a.cjs': `const filename = __dirname + '/inner.js';
      require('node:vm').runInThisContext(require('node:fs').readFileSync(filename, 'utf8'), { filename });`,
    'inner.js': `${PRELUDE}${ONE}${WORK}for (const end = Date.now() + 300; Date.now() < end; ) work(20_000);`,
  });
  assertHottest(folder.profile(['a.cjs']));
});

const MOVABLE = {
  'Math.pow': ['Math.pow(i * 0.01, 1.7)', 'value'],
  'Math.tan': ['Math.tan(i * 1.7) + Math.atan2(i, 3)', 'value'],
  '**': ['(i * 0.01) ** 1.7', 'value'],
  '%': ['(i * 1e40) % 1.7', 'value'],
  'a template': ['`row ${i * 0.37}`', 'value.length'],
};

for (const [name, [expression, use]] of Object.entries(MOVABLE)) {
  timedTest(`${name} stays on its line, though its result is first used on a later one`, () => {
    const pass = `const value = ${expression}; // slow
      const lane = i & 3;
      if (lane === 1) totals[1]++;
      totals[0] += ${use};`;
    assertHottest(profileOf(`repeat((n) => {\n${loop(pass)}\n});`));
  });
}

timedTest('movable work that is returned stays in its function', () => {
  const pass = 'const value = curve(i);\nif ((i & 3) === 1) totals[1]++;\ntotals[0] += value;';
  assertHottest(
    profileOf(`const curve = (i) => (i * 0.01) ** 1.7; // slow\nrepeat((n) => {\n${loop(pass)}\n});`),
  );
});

timedTest('totals, the call tree and the calls of a line follow the slow one of two short callees', () => {
  const pass = `totals[0] += double(i); // quick caller
    totals[0] += one(i); // slow caller
    totals[0] += double(i) + haystack.indexOf(-i) + double(i); // calls`;
  const profile = profileOf(`${ONE}const double = (n) => n * 2;\nrepeat((n) => {\n${loop(pass)}\n});`);
  const [slow, caller, { calls, selfMs }] = ['// slow', '// slow caller', '// calls'].map((text) =>
    lineWith(profile, text),
  );
  assertShare(caller.totalMs, slow.selfMs, 0.7, 'the caller');
  const { tree } = profile;
  const under = tree.filter(({ line, parent }) => line === slow.line && tree[parent]?.line === caller.line);
  assertShare(Math.max(...under.map((node) => node.selfMs)), slow.selfMs, 0.7, 'the path through the caller');
  assertShare(calls.find(({ name }) => name === 'indexOf').selfMs, selfMs, 0.7, 'indexOf');
});
