// A wait owns the work that it causes.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile } from '../../dist/index.js';
import { lineWith } from '../support/project.mjs';
import { figures, replay } from '../support/replay.mjs';
import { assertSays } from '../support/screen.mjs';

/** A driver that is not profiled. A query idles for `ms`, and then parses for half as long, and Node works for a quarter. */
const DRIVER = `const { ask, query, builder, each, pipe, call } = (0, eval)(\`(() => {
  const ask = (ms, done) => setTimeout(() => (spend(ms / 2, 'node_modules/pg/a.js#parse'), spend(ms / 4, 'node:net'), done(ms)), ms);
  const query = (ms) => new Promise((done) => ask(ms, done));
  const builder = (ms) => ({ then: (ok, fail) => query(ms).then(ok, fail) });
  const each = async (items, work) => { for (const item of items) await sleep(0), await work(item); };
  const pipe = (items, write) => each(items, (item) => new Promise((done) => write(item, done)));
  return { ask, query, builder, each, pipe, call: (work) => work() };
})()\`);\n`;

const profileOf = (source, options) => replay(DRIVER + source, options);
/** The idle time and the work of each line that waited. */
const owned = (profile) =>
  Object.fromEntries(
    Object.entries(figures(profile, 'heldMs')).map(([label, ms]) => [
      label,
      ms + (figures(profile, 'workMs')[label] ?? 0),
    ]),
  );
const rankingOf = (profile) =>
  formatProfile(profile, 'text', { columns: 160 })
    .replace(/\s+/g, ' ')
    .replace(/.*(?=Hottest)/, '');
const entries = (profile) => rankingOf(profile).match(/\d+% [\d.]+m?s /g).length;

for (const clock of ['tick', 'exact']) {
  test(`${clock}: a wait has the driver's work, Node's and the idle time, in one entry with its own work`, async () => {
    const profile = await profileOf('await query(400), spend(100); // asks', { clock });
    const { selfMs, waits } = lineWith(profile, '// asks');
    assert.deepEqual([selfMs, waits.heldMs, waits.workMs, waits.nodeMs], [400, 400, 300, 100]);
    assertSays(
      rankingOf(profile),
      /100% 800ms a.js:\d+ .* 1 wait; of that, 50% idle, 25% in pg, 13% in Node and 13% on the line/,
    );
    assert.equal(entries(profile), 1);
  });
}

test('waits that overlap share the time, so none is ranked twice', async () => {
  const profile = await profileOf(`
    const long = async () => await sleep(300); // long
    const short = async () => await sleep(100); // short
    await Promise.all([long(), short()]); // both`);
  assert.deepEqual(owned(profile), { long: 250, short: 50 });
});

test('of waits that overlap, the work of reading an answer goes to the one that it ends', async () => {
  const profile = await profileOf(`
    const heavy = async () => await query(100); // heavy
    const light = async () => await sleep(300); // light
    await Promise.all([heavy(), light()]);`);
  assert.deepEqual(figures(profile, 'workMs'), { heavy: 75 });
});

for (const [kind, source] of Object.entries({
  'a promise': 'query',
  'a query that only runs when asked': 'builder',
})) {
  test(`a chain on ${kind} takes the wait from the line that awaits it`, async () => {
    const profile = await profileOf(`
      function first() {
        return ${source}(40).then((rows) => rows); // chain
      }
      await first(); // awaits`);
    assert.deepEqual(owned(profile), { chain: 70 });
  });

  for (const form of ['', 'async ']) {
    test(`a line that returns ${kind} to a package from ${form ? 'an async' : 'a plain'} function waits for it`, async () => {
      const profile = await profileOf(`
        const resolve = ${form}(ms) => ${source}(ms); // returns
        await each([40, 40, 80], resolve); // runs`);
      assert.deepEqual(owned(profile), { returns: 280 });
      assert.equal(figures(profile, 'count').returns, 3);
    });
  }
}

test('a query that is returned and never asked for is not run, and is no wait', async () => {
  const profile = await profileOf(`
    setTimeout(() => // timer
      builder(400), // dropped
    4);`);
  assert.deepEqual([owned(profile), profile.packages], [{ timer: 4 }, []]);
});

test('a callback that is handed to a package is a wait, whether it is written in place or named', async () => {
  const profile = await profileOf(`
    function last() {}
    ask(20, () => { // first
      ask(400, function () { // slow
        ask(40, last); // named
      });
    });`);
  assert.deepEqual(owned(profile), { first: 35, slow: 700, named: 70 });
  assertSays(rankingOf(profile), /Hottest lines[^%]*% 700ms [^%]*\/\/ slow/);
});

test('a callback that is called at once, never, or again and again is no wait', async () => {
  const profile = await profileOf(`
    call(() => spend(1)); // at once
    Object(() => spend(1)); // never
    each([1, 2, 3], () => {}); // again
    await sleep(100); // waits`);
  assert.deepEqual(figures(profile, 'count'), { waits: 1 });
  assert.deepEqual(owned(profile), { waits: 100 });
});

test('a query with a callback takes the wait from the package call that it runs under', async () => {
  const profile = await profileOf(`
    await pipe([40, 80], function (ms, done) { // runs
      ask(ms, () => done()); // asks
    });`);
  assert.deepEqual(owned(profile), { asks: 210 });
});

test('a job that waits for its turn in a queue takes nothing from the one that runs', async () => {
  const profile = await profileOf(`
    const limit = (0, eval)('((last) => (job) => (last = last.then(() => sleep(0)).then(job)))(Promise.resolve())');
    await Promise.all([1, 2, 3].map(() => limit(async () => { // queued
      await query(40); // runs
    })));`);
  assert.deepEqual(owned(profile), { runs: 210 });
});

test('a heartbeat does not keep a package call from giving its wait to the line that it calls', async () => {
  const profile = await profileOf(`
    let isDone = false;
    (async () => { while (!isDone) await sleep(500); })();
    await each([40, 80], // runs
      (ms) => query(ms)); // returns
    isDone = true;`);
  assert.deepEqual(owned(profile), { returns: 210 });
});

test('a loop of round trips is one entry, though its queries are in other functions', async () => {
  const profile = await profileOf(`
    async function find() {
      return await query(8); // find
    }
    const save = () => builder(4).then(String); // save
    for (let i = 0; i < 10; i++) { // loop
      await find();
      await save();
      await query(12); // direct
    }
    await query(40); // after`);
  const { line } = lineWith(profile, '// loop');
  assertSays(
    rankingOf(profile),
    new RegExp(
      `86% 420ms in the loop at a.js:${line}: 30 round trips, one by one; of that, 57% idle, 29% in pg and 14% in Node ` +
        '43% .* direct 29% .* find 14% .* save → Each pass waits for the last.* 14% 70ms .* after',
    ),
  );
});

test('a loop only has its own part of a line that others wait for too', async () => {
  const profile = await profileOf(`
    async function find(ms) {
      return await query(ms); // find
    }
    for (let i = 0; i < 10; i++) await find(12);
    await find(40);`);
  assertSays(
    rankingOf(profile),
    /75% 210ms in the loop at a.js:\d+: about \d+ round trips.* 25% 70ms a.js:\d+ .* find/,
  );
});

for (const [name, source] of Object.entries({
  'starts its queries together':
    'for (let i = 0; i < 8; i++) await Promise.all([1, 2].map(async () => await query(8)));',
  'awaits what was started before': 'for (const started of [4, 8, 12, 16, 20, 24].map(query)) await started;',
  sleeps: 'for (let i = 0; i < 8; i++) await sleep(10);',
})) {
  test(`a loop that ${name} makes no round trips`, async () => {
    assert.doesNotMatch(rankingOf(await profileOf(source)), /round trips|→/);
  });
}

const MAIN =
  'async function main() {\nawait sleep(400); // main\nfor (let i = 0; i < 20; i++) await sleep(10); // short\ndone = true;\n}';
const JOB = 'let done = false;\nasync function job() {\nawait sleep(30); // job\n}';
for (const [name, source] of Object.entries({
  'a loop that main starts':
    'async function beat() {\nwhile (!done) {\nawait job();\nawait sleep(20);\n}\n}\nbeat();\nawait main();',
  'a loop beside main':
    'async function beat() {\nfor (;;) {\nif (done) return;\nawait job();\nawait sleep(20);\n}\n}\nmain();\nbeat();',
  'an interval':
    'const setInterval = (0, eval)("(work) => [1, 2, 3, 4, 5].map((n) => setTimeout(work, 100 * n))");\nsetInterval(() => job(), 100);\nawait main();',
})) {
  test(`a background job in ${name} takes none of another line's time`, async () => {
    const { main, short } = owned(await replay(`${JOB}\n${MAIN}\n${source}`));
    assert.deepEqual([main, short], [400, 200]);
  });
}

test("a server's work on other requests is not caused by a wait", async () => {
  const profile = await profileOf(`
    later(50, 'node:_http_server', 'node_modules/web/a.js#route');
    later(30, 'node_modules/web/a.js#serialize');
    await query(200); // asks`);
  assert.equal(figures(profile, 'workMs').asks, 150);
  assertSays(rankingOf(profile), /80ms inside web\b.*: route 14%, serialize 9%/);
});

test('two lines that each call a package for long have an entry each', async () => {
  const profile = await replay(
    "spend(300, 'node_modules/db/a.js'); // insert\nspend(100, 'node_modules/db/a.js'); // select",
  );
  assertSays(
    rankingOf(profile),
    /75% 300ms inside db.* called from a.js:1 .* 25% 100ms inside db.* called from a.js:2/,
  );
});

test("under --top, a loop's hint stands at the line that it waits for", async () => {
  const profile = await replay(`async function load(id) {
      return await sleep(20, id);
    }
    const all = [];
    for (let id = 0; id < 8; id++) all.push(await load(id));`);
  assertSays(
    formatProfile(profile, 'text', { columns: 160, top: 3 }).replace(/\s+/g, ' '),
    /a.js:2 .* 8 waits, one by one a.js:5 .* The loop on line 5 awaits 8 results/,
  );
});
