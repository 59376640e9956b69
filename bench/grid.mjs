// Whether one slow statement among trivial ones gets their time, for each kind of statement in each surrounding.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bin, median, node, percent, printed, scratch, sum, table, target } from './tools.mjs';

const SET_UP = `
const words = Array.from({ length: 256 }, (_, k) => \`the name of customer \${k} in the north-east\`.split('').join(''));
const numbers = Array.from({ length: 256 }, (_, k) => String(k * 1234.5678));
const list = Array.from({ length: 200 }, (_, k) => k);
const keys = Array.from({ length: 256 }, (_, k) => 2 ** 40 + k + 0.5);
const map = new Map(keys.map((key, k) => [key, k]));
const kept = new Array(256).fill(null);`;

/** A statement's expression, and a trivial way to make a number of its `value`. */
const KINDS = {
  'Math.pow': ['Math.pow(i * 0.01, 1.7)', 'value'],
  'Math.tan': ['Math.tan(i * 1.7) + Math.atan2(i, 3)', 'value'],
  '**': ['(i * 0.01) ** 1.7', 'value'],
  '%': ['(i * 1e40) % 1.7', 'value'],
  template: ['`row ${i * 0.37}`', 'value.length'],
  toUpperCase: ['words[i & 255].toUpperCase()', 'value.length'],
  'regular expression': ['/\\d+ in/.test(words[i & 255])', '(value ? 1 : 0)'],
  parseFloat: ['parseFloat(numbers[i & 255])', 'value'],
  Number: ['Number(numbers[i & 255])', 'value'],
  'JSON.parse': ['JSON.parse(numbers[i & 255])', 'value'],
  'string search': ["words[i & 255].indexOf('east')", 'value'],
  'array search': ['list.indexOf(-i)', 'value'],
  Map: ['map.get(keys[i & 255]) + map.get(keys[~i & 255]) + map.get(keys[i & 127])', 'value'],
  allocation: ['(kept[i & 255] = new Array(100).fill(i))', 'value.length'],
};

const loop = (pass) => `for (let i = 1; i <= n; i++) {\n${pass}\n}`;
const work = (body) => `function work(n) {\n${body}\n}`;

/** Each defines `work(n)`, which runs `lines` n times. They end by making `result`. */
const SURROUNDINGS = {
  loop: (lines) => work(loop(`${lines}\ntotals[0] += result;`)),
  callee: (lines) => `function one(i) {\n${lines}\nreturn result;\n}\n${work(loop('totals[0] += one(i);'))}`,
  getter: (lines) =>
    `const box = new (class { i = 0; get one() {\nconst { i } = this;\n${lines}\nreturn result;\n} })();\n` +
    work(loop('box.i = i;\ntotals[0] += box.one;')),
  callback: (lines) =>
    work(
      `for (let base = 1; base <= n; base += 200) {\nlist.forEach((k) => {\nconst i = base + k;\n${lines}\ntotals[0] += result;\n});\n}`,
    ),
  generator: (lines) =>
    `function* results(n) {\n${loop(`${lines}\ntotals[0] += result;\nif ((i & 255) === 0) yield i;`)}\n}\n` +
    work('for (const i of results(n)) totals[1] = i;'),
  'after an await': (lines) =>
    `async ${work(loop(`if ((i & 255) === 0) await null;\n${lines}\ntotals[0] += result;`))}`,
  '50 frames deep': (lines) =>
    `function one(i) {\n${lines}\nreturn result;\n}\n` +
    `function down(n, depth) {\nif (depth > 0) return down(n, depth - 1);\n${loop('totals[0] += one(i);')}\n}\n` +
    work('down(n, 50);'),
};

/** It warms up, and then works for a fixed time. It prints the nanoseconds of one pass. */
function script([expression, use], surround) {
  const lines = `const value = ${expression}; // slow
const lane = i & 3;
if (lane === 1) totals[1]++;
const result = ${use} + lane;`;
  return `${SET_UP}
const totals = new Float64Array(2);
${surround(lines)}
// linetick-ignore
(async () => {
  let [start, passes] = [performance.now(), 0];
  for (; performance.now() - start < 300; passes += 20_000) await work(20_000);
  console.log(((performance.now() - start) * 1e6) / passes);
})();`;
}

/** The slow line's share of all lines' self time. */
function shareOf(path) {
  const out = join(scratch, 'last.json');
  node([...bin.linetick, '-q', '-o', out, path]);
  const [{ source, lines }] = JSON.parse(readFileSync(out, 'utf8')).files;
  const slow = source.split('\n').findIndex((text) => text.endsWith('// slow')) + 1;
  const inLoop = lines.filter(({ hits }) => hits > 1000);
  return inLoop.find(({ line }) => line === slow).selfMs / sum(inLoop.map(({ selfMs }) => selfMs));
}

export function grid(rounds) {
  const path = join(scratch, 'grid.cjs');
  const rows = Object.entries(KINDS).map(([name, kind]) => {
    writeFileSync(path, script(kind, SURROUNDINGS.loop));
    const nanoseconds = printed([path]);
    const shares = Object.values(SURROUNDINGS).map((surround) => {
      writeFileSync(path, script(kind, surround));
      return median(Array.from({ length: rounds }, () => shareOf(path)));
    });
    return { name, nanoseconds, shares };
  });
  table(
    ['Statement', 'one pass', ...Object.keys(SURROUNDINGS)],
    rows.map(({ name, nanoseconds, shares }) => [
      name.replaceAll('*', '\\*'),
      `${Math.round(nanoseconds)} ns`,
      ...shares.map((share) => percent(share, 0)),
    ]),
  );
  const all = rows.flatMap(({ shares }) => shares);
  const found = all.filter((share) => share >= 0.7).length;
  target(`at least 70% of the time in 95% of cases: ${found} of ${all.length}`, found >= 0.95 * all.length);
}
