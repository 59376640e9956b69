// What keeps the held bytes. The right sizes come from arithmetic: an array of n small integers has 8n bytes.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile, readProfile } from '../../../dist/index.js';
import { posixOnly, project } from '../../support/project.mjs';
import { lastScreen } from '../../support/screen.mjs';

const BLOB = 'const blob = (length) => new Array(length).fill(1);';

/** `expected` has, by name, the bytes and then `kind count declared added`. */
function assertKeepers({ keepers }, expected) {
  const told = ({ kind, count = '-', path, line, addedAt }) =>
    `${kind} ${count} ${path}:${line} ${addedAt ? `${addedAt.path}:${addedAt.line}` : '-'}`;
  assert.deepEqual(
    Object.fromEntries(keepers.map((each) => [each.name, told(each)])),
    Object.fromEntries(Object.entries(expected).map(([name, [, words]]) => [name, words])),
  );
  for (const { name, bytes } of keepers) {
    assert.ok(Math.abs(bytes / expected[name][0] - 1) < 0.2, `${name} keeps ${bytes} bytes`);
  }
}

test('a Map, an emitter and closures are named across TypeScript modules, and come last, below the garbage', () => {
  const folder = project({
    'bus.ts': `import { EventEmitter } from 'node:events';\nexport const bus = new EventEmitter().setMaxListeners(0);`,
    'a.ts': `import { bus } from './bus';
${BLOB}
const cache = new Map<string, number[]>();
const hooks: (() => number)[] = [];
class Session {
  history = blob(1000);
  constructor() { bus.on('config', () => this.history.length); }
}
function handle(id: number) {
  new Session();
  cache.set('secret-' + id, blob(1500));
  const raw = blob(500);
  hooks.push(() => raw.length);
  return blob(9000).length;
}
for (let id = 0; id < 1000; id++) handle(id);`,
  });
  const profile = folder.profile(['--memory', 'a.ts']);
  assertKeepers(profile, {
    cache: [12e6, 'Map 1000 a.ts:3 a.ts:11'],
    bus: [8e6, 'emitter 1000 bus.ts:2 a.ts:7'],
    hooks: [4e6, 'array 1000 a.ts:4 a.ts:13'],
  });
  assert.match(
    lastScreen(profile),
    /Still held, 2\d MB .* 12 MB cache, a Map of 1,000 entries a.ts:3 added to at :11 [^%]*wall /,
  );
  assert.deepEqual(readProfile(folder.path('out.json')).keepers, profile.keepers);
  assert.match(formatProfile(profile, 'markdown'), /^[^\n]*\n\n#### Still held, /);
});

test('fields, locals, globals and lists are named, and no value from the heap is', () => {
  const folder = project({
    'a.mjs': `${BLOB}
class Store {
  items = new Map();
  #log = [];
  add(i) {
    this.items.set(i, blob(600));
    this.#log.push(blob(500));
  }
}
export const store = new Store();
const byToken = {};
let head = null;
function listen() {
  const payload = blob(700);
  process.on('reload', () => payload.length);
}
function main() {
  const buffers = [];
  setInterval(() => buffers.length, 1e6).unref();
  for (let i = 0; i < 1000; i++) {
    store.add(i);
    buffers.push(Buffer.alloc(9000));
    head = { next: head, data: blob(400) };
    (globalThis.spill ??= []).push(blob(300));
    listen();
  }
  byToken[process.env.TOKEN] = blob(4e5);
}
process.setMaxListeners(0);
main();`,
  });
  assertKeepers(folder.profile(['--memory', 'a.mjs'], { env: { TOKEN: 'hunter2' } }), {
    'store.items': [4.8e6, 'Map 1000 a.mjs:3 a.mjs:6'],
    'store.#log': [4e6, 'array - a.mjs:4 a.mjs:7'],
    buffers: [9e6, 'array - a.mjs:18 a.mjs:22'],
    head: [3.2e6, 'object - a.mjs:12 a.mjs:23'],
    'globalThis.spill': [2.4e6, 'array 1000 a.mjs:24 a.mjs:24'],
    payload: [5.6e6, 'closures 1000 a.mjs:14 -'],
    byToken: [3.2e6, 'object - a.mjs:11 a.mjs:27'],
  });
  assert.ok(!folder.read('out.json').includes('hunter2'));
});

const LEAK = `${BLOB}\nconst cache = new Map();\nfor (let i = 0; i < 1000; i++) cache.set(i, blob(1000));\nconsole.log('ready');`;
const KEPT = { cache: [8e6, 'Map 1000 a.js:2 a.js:3'] };

for (const [signal, rest, command] of [
  ['SIGINT', 'setInterval(() => {}, 5);', []],
  ['SIGTERM', 'for (;;) cache.has(1);', []],
  ['SIGTERM', 'setInterval(() => {}, 5);', ['node']],
]) {
  test(
    `what is held is measured after ${signal}, in \`${[...command, rest].join(' ')}\``,
    posixOnly,
    async () => {
      const folder = project({ 'a.js': `${LEAK}\n${rest}` });
      const { child, ended } = await folder.start(['--memory', '-q', '-o', 'out.json', ...command, 'a.js']);
      child.kill(signal);
      assert.equal((await ended).signal, signal);
      assertKeepers(folder.json(), KEPT);
      assert.equal(folder.json().run.threadsWithoutHeld, 0);
      assert.ok(folder.json().run.outsideBytes < 2e6);
    },
  );
}

test('and after a signal, in a worker too, unless the thread is in a system call', posixOnly, async () => {
  const folder = project({
    'a.js': `${LEAK}\nsetInterval(() => console.log('ready'), 50);`,
    'main.js': `new (require('node:worker_threads').Worker)('./a.js');`,
    'stuck.js': `${LEAK.replace("console.log('ready');", '')}\nrequire('node:child_process').execSync('echo ready; exec sleep 4 >&- 2>&-', { stdio: 'inherit' });`,
  });
  const stopped = async (script) => {
    const { child, ended } = await folder.start(['--memory', '-o', `${script}on`, script]);
    child.kill('SIGTERM');
    assert.equal((await ended).signal, 'SIGTERM');
    return folder.json(`${script}on`);
  };
  const [worker, stuck] = await Promise.all(['main.js', 'stuck.js'].map(stopped));
  assertKeepers(worker, KEPT);
  assert.match(formatProfile(stuck), /What is still held was not measured in 1 thread/);
});

for (const [limit, fill, words, maker] of [
  [
    'bytes',
    'const all = Array.from({ length: 40 }, () => blob(1e6));',
    /has 3\d\d MB, and the limit is 300 MB\. Try/,
    /3\d\d MB +40 +blob/,
  ],
  [
    'objects',
    `const all = JSON.parse('[' + new Array(25e3).fill(JSON.stringify(blob(100).map((id) => ({ id })))) + ']');`,
    /has 2\.\dM objects, and the limit is 2\S*M\. Of the top-level variables, all has the most entries: 25,000\./,
  ],
  [
    'entries',
    `const all = [blob(12e5).fill('a'), blob(7e6)];`,
    /has a collection of 1\.2\d?M entries, and the limit is 1\S*M/,
  ],
]) {
  test(`past the limit of ${limit}, keepers are skipped with a note, and the report ends on what is held`, () => {
    const profile = project({ 'a.js': `${BLOB}\n${fill}` }).profile(['--memory', 'a.js']);
    assert.equal(profile.keepers, undefined);
    assert.match(profile.notes.join(), words);
    assert.match(lastScreen(profile), /Still held at the end[^%]* \d{2,3} MB [^%]*wall /);
    if (maker) assert.match(formatProfile(profile), maker);
  });
}

test('a long array of numbers is within the limits', () => {
  const profile = project({ 'a.js': `${BLOB}\nconst all = blob(8e6);` }).profile(['--memory', 'a.js']);
  assertKeepers(profile, { all: [64e6, 'array 8000000 a.js:2 -'] });
});
