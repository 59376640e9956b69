// A hint's remedy comes with its condition: that a value stays the same, or that no await needs the last. These tests change
// the value by every route. Each script runs for its real hits, and its hot line is then given time enough for a hint.

import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { advise } from '../../../dist/report/hints/advise.js';
import { project } from '../../support/project.mjs';

const CONDITION = /often repeat|; if (it stays the same|its arguments stay the same|none needs the last),/;
const PASSES = 60;

/** Where a value lives. Each has its set-up, how it is read, and the statements that change it to `next`. */
const HOMES = [
  [
    "let v = '0';",
    'v',
    [
      'v = next',
      '[v] = [next]',
      '({ v } = { v: next })',
      'v += " "',
      'for (v of [next]);',
      'eval("v = next")',
    ],
  ],
  ["var v = '0'; const set = (x) => { v = x; };", 'v', ['set(next)', '[next].forEach(set)', 'var v = next']],
  ["let v = '0'; const get = () => v;", 'get()', ['v = next']],
  [
    "const o = { v: '0' }; const key = 'v';",
    'o.v',
    [
      'o.v = next',
      'o[key] = next',
      '[o.v] = [next]',
      'Object.assign(o, { v: next })',
      "Reflect.set(o, 'v', next)",
      'const alias = o; alias.v = next',
      '((it) => (it.v = next))(o)',
      'other.set(o, next)',
      '[o][0].v = next',
    ],
  ],
  ["const o = { v: '0', set(x) { this.v = x; } };", 'o.v', ['o.set(next)']],
  [
    "const inner = { v: '0' }; const o = { inner };",
    'o.inner.v',
    ['inner.v = next', 'o.inner.v = next', 'const { inner: it } = o; it.v = next'],
  ],
  ["let held = '0'; const o = { get v() { return held; } };", 'o.v', ['held = next']],
  ["const list = ['0'];", 'list[0]', ['list[0] = next', 'list.unshift(next)', 'list.fill(next)']],
  [
    "const v = Buffer.from('0  ');",
    'v',
    ['v.write(next)', 'v[0] = 49 + (i % 9)', 'Buffer.from(next).copy(v)'],
  ],
  ["const whole = Buffer.from('0  '); const v = whole;", 'v', ['whole.write(next)']],
  ["globalThis.v = '0';", 'v', ['globalThis.v = next', 'v = next']],
  ['const o = other.shared();', 'o.v', ['other.set(other.shared(), next)']],
  ['', 'process.env.V', ['process.env.V = next']],
  [
    "const fs = require('fs'); const file = __filename + '.txt';",
    "fs.readFileSync(file, 'utf8')",
    ['fs.writeFileSync(file, next)'],
  ],
];
const FIELDS = [
  ["v = '0'; set(x) { this.v = x; }", 'this.v', ['it.set(next)']],
  [
    "v = '0';",
    'this.v',
    [
      'it.v = next',
      "it['v'] = next",
      'Object.assign(it, { v: next })',
      'other.set(it, next)',
      '({ v: it.v } = { v: next })',
    ],
  ],
  ["#v = '0'; set v(x) { this.#v = x; }", 'this.#v', ['it.v = next']],
  ["#v = ['0']; all() { return this.#v; }", 'this.#v[0]', ['it.all()[0] = next']],
  ['constructor(v) { this.v = v; }', 'this.v', ['it = new Holder(next)', 'it.v = next']],
];
const USES = [
  (value) => `JSON.parse(${value})`,
  (value) => `new RegExp(${value})`,
  (value) => `JSON.parse(\`[\${${value}}]\`)`,
  (value) => `new Intl.DateTimeFormat('en', { note: ${value} })`,
];
/** How the loop reaches the use. Each gives the declarations, and the loop's statement. */
const PATHS = [
  (use, value) => ['', `\n${use(value)}; // hot\n`],
  (use, value) => [`function helper(x) {\nreturn ${use('x')}; // hot\n}`, `helper(${value});`],
  (use, value) => [`const helper = (x = '1') =>\n${use('x')}; // hot\n`, `helper(${value});`],
  (use, value) => [`const tool = { go(x) {\nreturn ${use('x')}; // hot\n} };`, `tool.go(${value});`],
  (use, value) => ['', `const copy = ${value};\n${use('copy')}; // hot\n`],
];
const OTHER = `const one = { v: '0' }; exports.shared = () => one; exports.set = (it, v) => { it.v = v; };
exports.load = async (n) => n;`;

const loop = (change, statement) =>
  `for (let i = 0; i < ${PASSES}; i++) {\nconst next = String(i);\n${change};\n${statement}\n}`;
const imports = (source) =>
  source.includes('other.') ? `const other = require('./other.js');\n${source}` : source;

function withVariable([setUp, value], change, use, path) {
  const [declarations, statement] = path(use, value);
  return imports(`${setUp}\n${declarations}\n${loop(change, statement)}`);
}

function withField([members, value], change, use) {
  const holder = `class Holder {\n${members}\nread() {\nreturn ${use(value)}; // hot\n}\n}`;
  return imports(`${holder}\nlet it = new Holder('0');\n${loop(change, 'it.read();')}`);
}

/** Scripts in which the value changes, by each route. */
function changing() {
  const routes = (homes, make) =>
    homes.flatMap((home) => home[2].map((change) => make.bind(null, home, change)));
  const all = [...routes(HOMES, withVariable), ...routes(FIELDS, withField)];
  const surroundings = fc.tuple(fc.constantFrom(...USES), fc.constantFrom(...PATHS));
  return all.flatMap((make, seed) =>
    fc.sample(surroundings, { seed, numRuns: 6 }).map((each) => make(...each)),
  );
}

function unchanging() {
  const homes = [
    ["const v = '0';", 'v'],
    ["const o = { v: '0' };", 'o.v'],
    ["const v = '0'; const get = () => v;", 'get()'],
  ];
  const fields = [
    ["v = '0';", 'this.v'],
    ["#v = '0';", 'this.#v'],
    ['constructor(v) { this.v = v; }', 'this.v'],
  ];
  return USES.flatMap((use) => [
    ...homes.flatMap((home) => PATHS.map((path) => withVariable(home, '', use, path))),
    ...fields.map((field) => withField(field, '', use)),
  ]);
}

const script = (setUp, call = 'step(n)', after = '') =>
  imports(`const nap = () => new Promise((resolve) => setTimeout(resolve, 1));\n${setUp}\n(async () => {
const all = [];\nfor (const n of [1, 2, 3, 4, 5, 6]) {\nall.push(await ${call}); // hot\n${after}\n}\n})();`);
const step = (body) => `async function step(n) { await nap(); return ${body}; }`;
const INDEPENDENT = [
  script(step('n + 1')),
  script('const api = { async get(n) { await nap(); return [n]; } };', 'api.get(n)'),
];
const DEPENDENT = [
  script(`let sum = 0; ${step('(sum += n)')}`),
  script(`const seen = []; ${step('seen.push(n)')}`),
  script(`const left = [1, 2]; ${step('left.pop()')}`),
  script(`let sum = 0; const add = (n) => (sum += n); ${step('add(n)')}`),
  script(`let sum = 0; const add = (n) => (sum += n); ${step('[n].map(add)')}`),
  script(`let last = 0; ${step('last + n')}`, undefined, 'last = n;'),
  script(`let last = 0; const note = (n) => (last = n); ${step('last + n')}`, undefined, 'note(n);'),
  script('const a = { sum: 0, async add(n) { await nap(); return (this.sum += n); } };', 'a.add(n)'),
  script(
    'const s = { sum: 0 }; async function step(n, it) { await nap(); return (it.sum += n); }',
    'step(n, s)',
  ),
  script(`const s = { sum: 0 }; async function step(n) { const it = s; await nap(); return it.sum++; }`),
  script(step('n'), 'step(n + all.length)'),
  script(step('other.load(n)')),
  script('', 'other.load(n)'),
];

// One process runs them all.
const sources = [...new Set([...changing(), ...unchanging(), ...INDEPENDENT, ...DEPENDENT])];
const names = sources.map((_, index) => `case-${index}.js`);
const { files } = project({
  ...Object.fromEntries(names.map((name, index) => [name, sources[index]])),
  'other.js': OTHER,
  'all.js': names.map((name) => `require('./${name}');`).join('\n'),
}).profile(['all.js']);

/** The text of a script's hints. */
function hintsFor(source) {
  const file = files.find((each) => each.source === source);
  const hot = source.split('\n').findIndex((text) => text.endsWith('// hot')) + 1;
  const line = file.lines.find((each) => each.line === hot);
  line.selfMs = 300;
  for (const call of line.calls ?? []) call.selfMs = 100;
  if (line.waits) line.waits.spanMs = 300;
  return advise(file, [hot], 10, 50)
    .map(({ text }) => text)
    .join();
}

/** No script gets a hint without its condition, and with `isExpected` each gets one. */
function assertClaims(scripts, isExpected) {
  for (const source of new Set(scripts)) {
    const text = hintsFor(source);
    assert.ok(CONDITION.test(text) || (text === '' && !isExpected), `${text}\n${source}`);
  }
}

test('no hint calls a value unchanged, by whichever route it changes', () => assertClaims(changing(), false));

test('the same scripts get the hint when nothing changes the value', () => assertClaims(unchanging(), true));

test('no hint calls awaits independent, by whichever route one depends on the last', () => {
  assertClaims(INDEPENDENT, true);
  assertClaims(DEPENDENT, false);
});
