// The script must behave as it does under plain node, which is the oracle for everything here.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { lineWith, posixOnly, project } from '../../support/project.mjs';
import { assertSameAsNode } from '../../support/same-as-node.mjs';
import { assertAbout, timedTest } from '../../support/timed.mjs';

test('argv, stdin, the environment and the exit status', () => {
  const source = `console.log(process.argv, process.execArgv, require('fs').readFileSync(0, 'utf8'), Object.keys(process.env));
    console.log(require.main === module, module.id, module.parent, Object.keys(require.cache), Object.keys(globalThis));
    process.exitCode = 3;`;
  assertSameAsNode({ 'a.js': source }, ['a.js', '--top', '-q', '--help', 'a b'], { input: 'typed' });
});

test('the main-module checks of an ES module', () => {
  assertSameAsNode({
    'a.mjs': `import './b.cjs'; console.log(process.argv[1] === import.meta.filename, import.meta.main);`,
    'b.cjs': 'console.log(require.main);',
  });
});

for (const name of ['a.cjs', 'a.mjs']) {
  test(`ticks, microtasks and timers keep their order in ${name}`, () => {
    const source = `const log = console.log;
      setTimeout(() => log('timer'), 30); process.nextTick(() => log('tick')); Promise.resolve().then(() => log('then'));
      (async () => { await null; log('await'); for await (const x of [1]) log('for await'); })();
      process.on('beforeExit', () => log('before exit')).on('exit', (code) => log('exit', code)).on('worker', () => log('worker'));`;
    assertSameAsNode({ [name]: source });
  });
}

test('what is returned to the event loop is not touched, and a rejection stays unhandled', () => {
  assertSameAsNode({
    'a.js': `const log = console.log, later = (value) => new Promise((done) => setTimeout(done, 5, value));
      const error = new Error('first');
      process.on('unhandledRejection', (reason) => log('unhandled', reason));
      for (const give of [(value) => Promise.resolve(value), later]) {
        setTimeout(() => give({ get [Symbol.toStringTag]() { log('tag'); throw 1; } }));
        setTimeout(() => give(error));
      }
      setTimeout(() => Object({ then: () => log('asked') }));
      setTimeout(() => later().then(() => Promise.reject('no')));
      setTimeout(() => { error.message = 'changed'; log(error.stack.split('\\n')[0]); }, 150);`,
  });
});

test('syntax that is easy to break', () => {
  const source = `#!/usr/bin/env node
    const show = console.log
    function strict() { 'use strict'
      return this }
    function hoists() { return [typeof later, f()]; var later; function later() {} function f() { return 1 } function f() { return 2 } }
    function evals() { eval('var g = 5'); return g; function g() {} }
    function aliased(a) { function a() {} return typeof arguments[0] }
    const named = () => {}, also = class {},
      third = function () {}
    class Base { static x = () => {}; y = class {}; constructor(v = (() => 7)()) { this.v = v } }
    class Derived extends Base { z = this.v; constructor() { super() } }
    const seen = []
    with (new Proxy({}, { has(_, name) { seen.push(name) } })) { for (var i = 0; i < 1; i++) seen.length }
    a: b: for (;;) { do continue; while (0) ;break a }
    if (seen) show('if'); else ;
    show(strict(), hoists(), evals(), aliased(1), named.name, also.name, third.name, Base.x.name, new Derived(), seen)
    show((() => () => {})().name, (function () { return [function () {}][0] })().name)
    return
    show('after return')`;
  assertSameAsNode({ 'a.js': source });
});

test('an import cycle calls a function before its module has started', () => {
  assertSameAsNode({
    'a.mjs': `import './b.mjs'; export function early() { return 'early'; }`,
    'b.mjs': `import { early } from './a.mjs'; console.log(early());`,
  });
});

test('error messages quote the code as written', () => {
  const cases = [
    'a.b()',
    'a.f().f(1).missing(a.f())',
    'a.f(), a.f(a.f())(), new a.b',
    'a.f(), new a.b',
    'a.f(), a.b?.c().d(), [...a.f()]',
    'a\n.f()\n.missing()',
    'a\n.f(1)\n.f(...[2])\n.missing(3)',
    '[\na.f(),\n].map(String)\n.missing()',
    'new\na.b()',
    '(await a).b()',
    'for (const x of await a);',
    'for await (const x of a);',
    'for await (const x of a.f());',
    'const [x] = await a',
    'let x; [x] = await null',
    'const { x } = await null',
    'const y = 1,\n{ x } = a.b',
    'for (const x of a\n.f());',
    '[...(function* () { yield* a; })()]',
    '(() => early)(); let early',
    `assert(a.b)`,
    `a.f(); assert.ok([1].every((x) => x > 1)); assert(true)`,
  ];
  const source = `const assert = require('assert'); const a = { f: () => a };
    (async () => { for (const attempt of [${cases.map((code) => `async () => {\n${code}\n}`)}])
      await attempt().then(() => console.log('no error'), (error) => console.log(error.message)); })();`;
  assertSameAsNode({ 'a.js': source });
});

for (const name of ['a.cjs', 'a.mjs']) {
  test(`stack traces in ${name} have the original lines and columns`, () => {
    const source = `const inner = () => new Error('here').stack;
      class A { method() { let x = 1; x++; return [x].map(() => inner())[0]; } }
      function* making() { yield new A().method(); }
      function* delegating() { yield* making(); }
      console.log(...delegating(), eval('inner()'));
      (async function outer() { await (async () => { await 0; console.log(inner()); })(); })();
      const before = Error.prepareStackTrace;
      Error.prepareStackTrace = (_, sites) => sites.slice(0, 2).map((site) => [site.getFunctionName(), site.getLineNumber(), site.getColumnNumber()]);
      console.log(new A().method());
      Error.prepareStackTrace = before;`;
    assertSameAsNode({ [name]: `Error.stackTraceLimit = 50;${source}` });
  });
}

const UNCAUGHT = {
  'a throw in a function': `function f(x) { if (x) throw new RangeError('bad'); }\nf(1);`,
  'a throw away from where the error was made': `const error = new Error('made');\nsetTimeout(() => { 1; throw error; });`,
  'a type error': `const f = (o) => o.a.b;\n\tlet x; f({});`,
  'a thrown string': `let x; throw 'text';`,
  'a thrown object': `(() => { throw { a: 1 }; })();`,
  'a rejection': `(async () => { await 0; throw new Error('late', { cause: 1 }); })();`,
  'an error from a package': `function f() { require('thrower')(); }\nf();`,
  'an error from Node': `function f() { require('fs').readFileSync('absent'); }\nf();`,
  'an error event': `new (require('events'))().emit('error', new Error('emitted'));`,
  'a syntax error in a required file': `Error.stackTraceLimit = 50;\nfunction f() { require('./broken.js'); }\nf();`,
  'a handler that sets the status': `process.on('exit', () => { process.exitCode = 9; });\nnull.x;`,
};

for (const [what, source] of Object.entries(UNCAUGHT)) {
  test(`uncaught: ${what}`, () => {
    const files = {
      'a.js': source,
      'broken.js': 'let = = 1;',
      'node_modules/thrower/index.js': `module.exports = () => { throw new Error('theirs'); };`,
    };
    assert.equal(assertSameAsNode(files).run.end, 'error');
  });
}

test('uncaught: a throw in an ES module', () => {
  assertSameAsNode({ 'a.mjs': `await 0; let x; throw new Error('top');` });
});

test('a TypeScript error is shown at its place in the TypeScript', () => {
  const source = `interface A { x: number }\n\nenum E { One }\nfunction f(a: A): void { throw new Error('typed'); }\nf({ x: E.One });`;
  const folder = project({ 'a.ts': source });
  const { stderr, status } = folder.linetick(['-q', 'a.ts']);
  const path = folder.path('a.ts');
  assert.equal(status, 1);
  assert.ok(
    stderr.startsWith(
      `${path}:4\n${source.split('\n')[3]}\n${' '.repeat(25)}^\n\nError: typed\n    at f (${path}:4:32)\n`,
    ),
    stderr,
  );
  assert.ok(stderr.includes(`${path}:5:1`));
});

test('function text has no probes, and runs in a worker and in vm', () => {
  const source = `const { Worker } = require('worker_threads');
    function work(n) { /* kept */ let sum = 0; for (const x of [n, 2].map((y) => y * 2)) sum += x; return sum; }
    class A { x = work(1); async *m() { yield await 1 } }
    console.log(String(work), String(A), String((a) => a + 1), String(Function.prototype.toString), String(Math.max));
    console.log(require('vm').runInNewContext('(' + work + ')(3)'));
    new Worker('require("worker_threads").parentPort.postMessage((' + work + ')(4))', { eval: true }).on('message', console.log);`;
  assertSameAsNode({ 'a.js': source });
});

test('the text of a TypeScript function runs elsewhere', () => {
  const source = `function work(n: number): number { const twice = (x: number) => x * 2; return twice(n); }
    console.log(require('vm').runInNewContext('(' + work + ')(3)'));`;
  assert.equal(project({ 'a.ts': source }).profile(['a.ts']).stdout, '6\n');
});

test('V8 keeps all its fast paths until the script has ended', () => {
  // V8 turns such a path off for good, and for all code, once anything has used the feature that it assumes away.
  const folder = project({ 'a.js': `require('fs').writeSync(1, 'the end');` });
  const lost = ({ stdout }) => stdout.slice(0, stdout.indexOf('the end'));
  const args = ['--trace-protector-invalidation', 'a.js'];
  assert.equal(lost(folder.profile(args)), lost(folder.node(args)));
});

test('a recursion that only just fits under node fits', () => {
  const recursions = `const plain = (n) => (n === 0 ? 0 : 1 + plain(n - 1));
    function* nested(n) { if (n === 0) yield 0; else yield* nested(n - 1); }
    async function awaiting(n) { return n === 0 ? 0 : await awaiting(n - 1); }
    const runs = [plain, (n) => nested(n).next(), awaiting];`;
  const folder = project({
    'fits.js': `${recursions} (async () => { await runs[process.argv[2]](Number(process.argv[3])); })();`,
  });
  for (const index of [0, 1, 2]) {
    let depth = 24_000;
    while (folder.node(['fits.js', index, depth]).status !== 0) depth = Math.floor(depth * 0.85);
    folder.profile(['fits.js', index, depth]);
  }
});

timedTest('a script that fakes or freezes its surroundings disturbs neither itself nor the profile', () => {
  const source = `const { block } = require('block');
    const { log } = console;
    require('node:test').mock.timers.enable();
    process.chdir('..');
    globalThis.performance = { now: () => 0 }; Date.now = () => 0; process.hrtime = () => [0, 0];
    console.log = console.error = process.stderr.write = process.exit = () => {};
    JSON.stringify = require('fs').writeSync = () => { throw new Error('replaced'); };
    Object.freeze(Object.prototype); Object.freeze(Array.prototype); Object.freeze(Error);
    { const globalThis = 1, Atomics = 2, Symbol = 3; (function (performance, process) { block(200); })(); }
    log(require('./late.js'));`;
  const folder = project({ 'a.js': source, 'late.js': `module.exports = 'late';` });
  const { stdout, stderr } = folder.linetick(['-o', 'out.json', 'a.js']);
  assert.equal(stdout, 'late\n', stderr);
  assert.match(stderr, /Hottest lines/);
  assertAbout(lineWith(folder.json(), 'block(200)').selfMs, 200);
  assert.deepEqual(
    folder.json().files.map(({ path }) => path),
    ['a.js', 'late.js'],
  );
});

test('a frozen global object', () => {
  assertSameAsNode({
    'a.js': `Object.preventExtensions(globalThis); console.log(require('./b.js'));`,
    'b.js': 'module.exports = 1;',
  });
});

test('a file that cannot be rewritten runs unprofiled, with a warning', () => {
  const folder = project({
    'a.js': `console.log(require('./b.js'));`,
    'b.js': 'const lt$$ = 5; module.exports = lt$$;',
  });
  const { stdout, stderr, status } = folder.linetick(['a.js']);
  assert.deepEqual([stdout, status], ['5\n', 0]);
  assert.match(stderr, /b\.js ran unprofiled: it uses the name lt\$\$/);
});

test('a script that deletes its working directory can still load files', posixOnly, () => {
  const source = `const fs = require('fs'); fs.mkdirSync('gone'); process.chdir('gone'); fs.rmdirSync('../gone'); console.log(require('./b.js'));`;
  const folder = project({ 'a.js': source, 'b.js': 'module.exports = 1;' });
  folder.profile(['a.js']);
  // Now only the second file misses the cache, so the rewriter has to start with no working directory.
  folder.write({ 'b.js': 'module.exports = 2;' });
  const { stdout, stderr, status } = folder.linetick(['a.js']);
  assert.deepEqual([stdout, status], ['2\n', 0]);
  assert.match(stderr.replaceAll('\n', ' '), /b\.js.*the working directory has been deleted/);
});

test('keeping movable work on its line shows in no conversion, getter or error message', () => {
  const source = `const log = [];
    const spy = new Proxy({ valueOf: () => 2, toString: () => 'two' }, { get: (own, key) => (log.push(String(key)), own[key]) });
    const text = { toUpperCase: () => spy, indexOf: () => spy };
    class Box { field = spy ** 3; }
    const attempts = [
      () => spy ** 3, () => \`a\${spy}\`, () => text.toUpperCase(), () => new Box(), () => 2n ** 70n % 7n,
      () => { const found = text.indexOf(1), rest = spy % 3; return [found, rest].length; },
      () => 1n ** 3, () => \`\${Symbol()}\`, () => text.includes(1), () => Math.pow(2, 3)(), () => (2 ** 3).x.y,
      () => { const [a] = Math.tan(1); return a; }, () => { const { a } = text.toString().x; return a; },
      () => { for (const a of Number('1')) return a; }, () => [...(5 % 2)],
    ];
    for (const attempt of attempts) {
      try { log.push(typeof attempt()); } catch ({ message }) { log.push(message); }
    }
    console.log(log.join('\\n'), String(attempts), eval('2 ** 3; var x = 4 % 3'));`;
  assertSameAsNode({ 'a.js': source });
});
