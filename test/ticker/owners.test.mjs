// All of a run's time has an owner, and the report ends on the right one.

import { buildSync, transformSync } from 'esbuild';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import ts from 'typescript';
import { formatProfile } from '../../dist/index.js';
import { CLOCKS, lineWith, posixOnly, project } from '../support/project.mjs';
import { assertAbout, assertSlight, ofTime, timedTest } from '../support/timed.mjs';

const firstAnswer = (profile) =>
  formatProfile(profile, 'text')
    .split(/^Hottest lines.*\n/m)[1]
    .split('\n')[0];
const assertAnswer = (profile, pattern) => ofTime(() => assert.match(firstAnswer(profile), pattern));
const packageOf = ({ packages }, name) =>
  packages.find((each) => each.name === name) ?? { selfMs: 0, callers: [] };

timedTest('a package gets its time, whether a line or the event loop called it', () => {
  const source = `const { spin } = require('block');
    setTimeout(() => {
      spin(300); // caller
      require('later')();
    }, 200);`;
  const profile = project({
    'a.js': source,
    'node_modules/later/index.js': `module.exports = () => setImmediate(() => { for (const end = Date.now() + 600; Date.now() < end; ); });`,
  }).profile(['a.js']);
  assertAbout(packageOf(profile, 'later').selfMs, 600);
  assertAbout(packageOf(profile, 'block').callers.find(({ line }) => line === 3)?.selfMs ?? 0, 300);
  assertAbout(lineWith(profile, '// caller').selfMs, 300);
  assertAnswer(profile, /inside later, which is not profiled\. To see its lines: --include later/);
});

timedTest('a stream pipeline ends on its parser, and not on the line that awaits it', () => {
  const source = `import { Readable } from 'node:stream'; import { pipeline } from 'node:stream/promises'; import { parse } from 'csv-parse';
    const chunk = ('17,some name,2021-03-04,2.5,'.repeat(30) + '\\n').repeat(150);
    await pipeline(Readable.from(Array(15).fill(chunk)), parse({ cast: true, cast_date: true, info: true }), async (rows) => {
      for await (const { record } of rows) record.at(0);
    });`;
  const profile = project({ 'a.mjs': source }).link('csv-parse').profile(['a.mjs']);
  assertAnswer(profile, /inside csv-parse/);
});

timedTest('brief calls to a package go to their own line, and a worker’s and a bundle’s count too', () => {
  const folder = project({
    'source.js': `const { work } = require('dep');
      function run() {
        for (let i = 0; i < 6000; i++) {
          work(); // calls
          for (const end = performance.now() + 0.05; performance.now() < end; ); // own
        }
      }
      setTimeout(run, 200);`,
    'node_modules/dep/index.js': `exports.work = () => { for (const end = performance.now() + 0.05; performance.now() < end; ); };`,
    'a.js': `new (require('worker_threads').Worker)('./bundle.js');`,
  });
  buildSync({
    entryPoints: [folder.path('source.js')],
    outfile: folder.path('bundle.js'),
    bundle: true,
    sourcemap: true,
  });
  // Inlined, the package's function would count as its caller's.
  const { callers } = packageOf(folder.profile(['--no-opt', 'a.js']), 'dep');
  const [calls, own] = [4, 5].map((at) => callers.find(({ line }) => line === at)?.selfMs ?? 0);
  ofTime(() => assert.ok(calls > 100 && calls > 2 * own, `${calls}ms and ${own}ms`));
});

timedTest('garbage collection has a figure, and the script’s own measure of idling still holds', () => {
  const source = `const kept = [];
    for (const end = Date.now() + 500; Date.now() < end; ) kept[Math.floor(Math.random() * 3e5)] = { list: [1, 2, 3] };
    const before = performance.eventLoopUtilization;
    setImmediate(() => { const start = before(); setTimeout(() => console.log(before(start).idle), 400); });`;
  const { run, stdout } = project({ 'a.js': source }).profile(['a.js']);
  ofTime(() => assert.ok(run.gcMs > 10 && run.gcMs < run.wallMs, String(run.gcMs)));
  assertAbout(Number(stdout), 400);
});

const DELAY = `const delay = (ms) => new Promise((done) => setTimeout(done, ms));\n`;

for (const clock of CLOCKS) {
  timedTest(`${clock}: the wait of a chain or a callback goes to the line that started it`, () => {
    const source = `${DELAY}
      const relayed = async () => {
        await delay(150); // inner
      };
      function last() {
        setTimeout(() => { // timer
          require('child_process').execFile('sleep', ['0.2'], function done() { // child
            require('fs').stat('.', () => require('crypto').randomBytes(8, () => {})); // quick
          });
        }, 150);
      }
      clearTimeout(setTimeout(() => {}, 5000)); // cleared
      const interval = setInterval(() => {}, 50); // interval
      process.on('exit', () => {}); // listener
      delay(150) // head
        .then(() => delay(500)) // slow
        .catch(() => {}) // skipped
        .then(relayed) // relay
        .then(() => delay(100).then(last).then(() => clearInterval(interval)));
      delay(10).then(() =>
        delay(1))
        .then(() => delay(200)) // final
        .catch(() => {});`;
    const profile = project({ 'a.js': source }).profile(['--clock', clock, 'a.js']);
    const line = (text) => lineWith(profile, `// ${text}`);
    for (const [text, ms] of Object.entries({
      head: 150,
      slow: 500,
      relay: 150,
      inner: 150,
      timer: 150,
      child: 200,
      final: 200,
    })) {
      assertAbout(line(text).waitMs, ms, text);
      assert.equal(line(text).waits.count, 1, text);
    }
    assert.deepEqual([line('relay').waits.ownMs, line('quick').waits.count], [0, 2]);
    for (const text of ['cleared', 'interval', 'listener', 'skipped']) {
      assert.equal(line(text).waits, undefined, text);
    }
    assertAnswer(profile, /a\.js:17/);
  });
}

test('following them adds no microtask and no property, and leaves handlers their `this`', () => {
  const source = `const { promisify } = require('util'), log = console.log;
    (async () => { for (let turn = 0; turn < 8; turn++) log(await turn); })();
    const chain = Promise.resolve(1)
      .then(async (n) => log('a', n), null)
      .then(5)
      .then(() => { throw new Error('b'); })
      .catch((error) => log(error.message))
      .finally(() => log('c'));
    const parser = Object.assign(() => {}, { kind: 'data' });
    ({ then: (given) => log(given === parser) }).then(parser);
    ({ then(handler) { handler.call('mine', 1, 2); } }).then(function (...all) { log(String(this), all); });
    const timer = setTimeout(function (word) { log(this === timer, word, Reflect.ownKeys(chain));
      promisify(setTimeout)(1, 'slept').then(log).then(() => promisify(require('child_process').exec)('echo hi')).then(log); }, 1, 'word');`;
  const folder = project({ 'a.js': source });
  assert.equal(folder.profile(['a.js']).stdout, folder.node(['a.js']).stdout);
});

timedTest('async code that a compiler turned into generators still waits', () => {
  const source = `${DELAY}async function main() {\n  await delay(200);\n}\nmain();`;
  const compilerOptions = { target: 'es2015', inlineSourceMap: true, inlineSources: true };
  const folder = project({
    'tsc.js': ts.transpileModule(source, { fileName: 'tsc.ts', compilerOptions }).outputText,
    'minified.js': transformSync(source, {
      target: 'es2015',
      minify: true,
      sourcemap: 'inline',
      sourcefile: 'minified.ts',
    }).code,
    'unmapped.js': ts.transpileModule(source, { compilerOptions: { target: 'es2015' } }).outputText,
    'a.js': ['tsc', 'minified', 'unmapped'].map((name) => `require('./${name}.js');`).join(''),
  });
  for (const { path, source: text, lines } of folder.profile(['a.js']).files.slice(1)) {
    const waiting = lines.filter(({ waits }) => waits);
    assert.deepEqual(
      waiting.map(({ line }) => /(await|yield) delay/.test(text.split('\n')[line - 1])),
      [true],
      path,
    );
    assertAbout(waiting[0].waitMs, 200);
    assertSlight(waiting[0].selfMs);
  }
});

test(
  'a line that also ran in a pause, or in a child that was killed from outside, is marked',
  posixOnly,
  () => {
    const folder = project({
      'a.js': `const { pause, resume } = require('linetick');\npause();\nString(1);\nresume();\nif (!resume)\n  String(2);`,
      'b.js': `require('child_process').spawnSync(process.execPath, ['c.js']);`,
      'c.js': `require('child_process').execSync('kill -9 ' + process.pid);\nString(3);`,
    });
    assert.match(folder.linetick(['a.js']).stderr, /^3 +\? .*String\(1\)[^]*^6 +never .*String\(2\)/m);
    const { stderr } = folder.linetick(['--all', 'b.js']);
    assert.match(stderr, /^2 +\? .*String\(3\)[^]*The process of c\.js was killed/m);
    assert.doesNotMatch(stderr, /never|exact\./);
  },
);

timedTest('a process that stood still says so', posixOnly, async () => {
  const source = `require('fs').writeSync(1, 'ready');\nwhile (!require('fs').existsSync('go'));`;
  const folder = project({ 'a.js': source });
  const { child, ended } = await folder.start(['a.js']);
  await sleep(500);
  child.kill('SIGSTOP');
  await sleep(1500);
  child.kill('SIGCONT');
  await sleep(50);
  folder.write({ go: '' });
  const { stderr } = await ended;
  ofTime(() => assert.match(stderr, /Most of the time on a\.js:2 is one stall/));
});
