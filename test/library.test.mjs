import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatProfile, measure, pause, profile, resume, section } from '../dist/index.js';
import { lineWith, project } from './support/project.mjs';

test('profile() can be called again and again, and a failing script still gives a profile', async () => {
  const { folder: cwd, env } = project({
    'a.ts': 'for (let i = 0; i < Number(process.argv[2]); i++) {\n  if (i > 5) throw new Error();\n}',
  });
  const [three, nine] = await Promise.all([
    profile('a.ts', { args: ['3'], cwd, env }),
    profile('a.ts', { args: ['9'], cwd, env, clock: 'exact', silent: true }),
  ]);
  assert.deepEqual([lineWith(three, 'throw').hits, three.run.end, three.run.clock], [3, 'exit', 'tick']);
  assert.deepEqual([lineWith(nine, 'throw').hits, nine.run.end, nine.run.clock], [7, 'error', 'exact']);
  assert.match(formatProfile(three, 'markdown'), /^### linetick: `a\.ts 3`/);
  assert.throws(() => formatProfile(three, 'pdf'), /no format 'pdf'/);
  assert.throws(() => formatProfile(three, 'text', { sort: 'size' }), /sort must be one of self/);
  await assert.rejects(profile('a.ts', { args: [3] }), /args must be an array of strings/);
  await assert.rejects(profile('absent.ts', { cwd, env }), /cannot run absent\.ts/);
});

test('measure() returns the result with the time, and rethrows', async () => {
  assert.equal(measure(() => 5).result, 5);
  const start = performance.now();
  const { result, elapsedMs } = await measure(() => sleep(50, 'slept'));
  assert.equal(result, 'slept');
  assert.ok(elapsedMs > 45 && elapsedMs <= performance.now() - start);
  assert.throws(() => measure(() => JSON.parse('{')), SyntaxError);
  await assert.rejects(
    measure(() => Promise.reject(new RangeError())),
    RangeError,
  );
});

test('unprofiled, section() is a plain call, and pause() and resume() do nothing', () => {
  const promise = Promise.resolve();
  pause();
  assert.equal(
    section('name', () => promise),
    promise,
  );
  resume();
});

test('a section that throws or rejects is still counted, and the error gets through', () => {
  const source = `const { section } = require('linetick');
    try { section('s', () => null.x); } catch (error) { console.log(error.name); }
    section('s', async () => null.x).catch((error) => console.log(error.name));`;
  const { stdout, sections } = project({ 'a.js': source }).profile(['a.js']);
  assert.deepEqual([stdout, sections[0].count], ['TypeError\nTypeError\n', 2]);
});

test('a section lasts until a thenable settles, which runs once and keeps its methods', () => {
  const source = `const { section } = require('linetick');
    class Query {
      #runs = 0;
      runs() { return this.#runs; }
      then(...handlers) { this.#runs++; return new Promise((done) => setTimeout(done, 60, 'rows')).then(...handlers); }
    }
    (async () => {
      const query = section('lazy', () => new Query());
      console.log(query.runs(), await query, query.runs(), Object.hasOwn(query, 'then'));
      console.log(await section('frozen', () => Object.freeze({ then: (done) => setTimeout(done, 60, 'rows') })));
      try { await section('failed', () => ({ then: (_, fail) => setTimeout(fail, 60, 'no') })); } catch (error) { console.log(error); }
    })();`;
  const { stdout, sections } = project({ 'a.js': source }).profile(['a.js']);
  assert.equal(stdout, '0 rows 1 false\nrows\nno\n');
  assert.deepEqual(
    sections.map(({ name, count, totalMs }) => [name, count, totalMs > 50]),
    ['lazy', 'frozen', 'failed'].map((name) => [name, 1, true]),
  );
});

test('requiring the library loads one file', () => {
  assert.equal(
    project().node(['-p', `require('linetick'), Object.keys(require.cache).length`]).stdout,
    '1\n',
  );
});
