// Packages, waits and stalls in real runs. test/analysis/ has the rules, with exact figures.

import { buildSync, transformSync } from 'esbuild';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import ts from 'typescript';
import { lineWith, posixOnly, project } from '../../support/project.mjs';
import { assertAbout, ofTime, timedTest } from '../../support/timed.mjs';

timedTest('V8’s samples find packages, in a worker’s bundle too, and garbage collection', () => {
  const folder = project({
    'source.js': `const { work } = require('dep');
      setTimeout(() => {
        work(300, true);
        setImmediate(work, 400);
      }, 200);`,
    'node_modules/dep/index.js': `const kept = []; exports.work = (ms, allocates) => {
      for (const end = Date.now() + ms; Date.now() < end; ) if (allocates) kept[Math.floor(Math.random() * 3e5)] = { list: [1, 2] }; };`,
    'a.js': `new (require('worker_threads').Worker)('./bundle.js').on('exit', () => {
      const start = performance.eventLoopUtilization();
      setTimeout(() => console.log(performance.eventLoopUtilization(start).idle), 400);
    }); require('block').block(1);`,
  });
  buildSync({
    entryPoints: [folder.path('source.js')],
    outfile: folder.path('bundle.js'),
    bundle: true,
    sourcemap: true,
  });
  const { packages, run, stdout } = folder.profile(['a.js']);
  const { selfMs = 0, callers = [] } = packages.find(({ name }) => name === 'dep') ?? {};
  assertAbout(selfMs, 700);
  assertAbout(callers.find(({ line }) => line === 3)?.selfMs ?? 0, 300);
  assertAbout(Number(stdout), 400, 'the script’s own measure of idling');
  ofTime(() => assert.ok(run.gcMs > 10 && run.gcMs < selfMs, String(run.gcMs)));
});

const DELAY = `const delay = (ms) => new Promise((done) => setTimeout(done, ms));\n`;

test('callbacks of timers, fs, crypto, zlib, dns and children are waits, and listeners are not', () => {
  const source = `setTimeout(() => { // timer
      require('child_process').execFile(process.execPath, ['--version'], function done() { // child
        require('fs').stat('.', () => require('crypto').randomBytes(8, () => clearInterval(interval))); // two
      });
    }, 5);
    require('node:zlib').brotliCompress('some text', () => {}); // zlib
    require('node:dns').lookup('127.0.0.1', () => {}); // dns
    const sink = new (require('node:stream').Writable)({ write(chunk, encoding, done) {
      setTimeout(done, 1); // stream
    } });
    for (let i = 0; i < 12; i++) sink.write('a');
    clearTimeout(setTimeout(() => {}, 5000)); // cleared
    const interval = setInterval(() => {}, 5); // interval
    process.on('exit', () => {}); // listener`;
  const profile = project({ 'a.js': source }).profile(['a.js']);
  const counts = {
    timer: 1,
    child: 1,
    two: 2,
    zlib: 1,
    dns: 1,
    stream: 12,
    cleared: 0,
    interval: 0,
    listener: 0,
  };
  for (const [text, count] of Object.entries(counts)) {
    assert.equal(lineWith(profile, `// ${text}`).waits?.count ?? 0, count, text);
  }
});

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

test('async code that a compiler turned into generators still waits', () => {
  const source = `${DELAY}async function main() {\n  await delay(1);\n}\nmain();`;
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
  await sleep(600);
  child.kill('SIGSTOP');
  await sleep(1000);
  child.kill('SIGCONT');
  await sleep(50);
  folder.write({ go: '' });
  const { stderr } = await ended;
  ofTime(() => assert.match(stderr, /Most of the time on a\.js:2 is one stall/));
});

/** The first round of samples ends after 5 s. */
const LONG_LOOP = {
  'a.js': `require('dep')(Number(process.argv[2]));`,
  'node_modules/dep/index.js': `module.exports = (ms) => {
    let sum = 0;
    for (const end = Date.now() + ms; Date.now() < end; ) for (let i = 0; i < 1e5; i++) sum += Math.sqrt(i);
    return sum;
  };`,
};

timedTest('a package keeps a loop that runs from one round of samples into the next', () => {
  const { packages, files } = project(LONG_LOOP).profile(['a.js', '7000']);
  assert.ok(packages[0].selfMs > 0.85 * files[0].lines[0].selfMs, JSON.stringify(packages));
});

test("the end of a round makes Node's own coverage print nothing", () => {
  const folder = project(LONG_LOOP);
  const env = { NODE_V8_COVERAGE: folder.path('coverage') };
  assert.equal(folder.linetick(['-q', 'a.js', '5500'], { env }).stderr, '');
});
