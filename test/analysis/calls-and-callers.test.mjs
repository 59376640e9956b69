// What a line's calls took, who called it, and what its function is known as. All runs are replayed.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { instrument } from '../../dist/instrument/instrument.js';
import { profileOfRun, record, replay } from '../support/replay.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';

for (const clock of ['tick', 'exact']) {
  for (const line of [
    'spend(2) && spend(3) && slow.value;',
    'const a = spend(2), b = spend(3), c = slow.value;',
    'const all = [spend(2), spend(3), slow.value];',
    '`${spend(2)}${spend(3)}${slow.value}`;',
  ]) {
    test(`on the ${clock} clock, a call's time ends with it in ${line}`, async () => {
      const slow =
        '// linetick-ignore\nconst slow = Object.defineProperty({}, "value", { get: spend.bind(0, 95) });';
      const profile = await replay(`${slow}\n${line}`, { clock });
      const { selfMs, calls } = profile.files[0].lines.at(-1);
      assert.deepEqual([selfMs, ...calls.map((call) => call.selfMs)], [100, 2, 3]);
      assert.doesNotMatch(lastScreen(profile), /╰|spend \d+%/);
    });
  }
}

const WRAPPERS = {
  retries: `(fn) => function (...args) {
    for (let attempt = 1; ; attempt++) {
      try {
        return fn(...args);
      } catch {}
    }
  }`,
  caches: `(fn, cache = new Map()) => (key) => {
    if (!cache.has(key)) {
      cache.set(key, fn(key));
    }
    return cache.get(key);
  }`,
  logs: `() => function () {
    const log = [];
    const result = work.apply(this, arguments);
    log.push(result);
    return result;
  }`,
};

for (const [what, wrapper] of Object.entries(WRAPPERS)) {
  test(`callers go past a wrapper that ${what}`, async () => {
    const profile = await replay(`function work(ms) {
      spend(ms);
    }
    function report() {
      wrapped(90);
    }
    const wrapped = (${wrapper})(work);
    wrapped(10);
    report();`);
    assert.match(lastScreen(profile), /2 calls; 90% of the time is from a.js:5 wrapped\(90\)/);
  });
}

test('a function that calls its callback in a real loop is no wrapper', async () => {
  const profile = await replay(`function work() {
    spend(1);
  }
  function times(count, fn) {
    for (let i = 0; i < count; i++) {
      fn();
    }
  }
  times(100, work);`);
  assert.match(lastScreen(profile), /all of the time is from a.js:6, in the loop at :5/);
});

test('callbacks are named after the text that they were handed over with', () => {
  const { names, titles } = instrument(
    `app.get('/search', guarded(async () => {}));
    const TITLE = 'adds';
    test(TITLE, () => {});
    test.concurrent.each([[1]])('row %i', function row() {});
    describe.each\`a\`('table', () => {});
    for (const row of rows) it(row.name, { timeout: 1 }, () => {});
    test<Context>(\`typed \${n}\`, () => {});
    rows.reduce(first, () => {});`,
    { mode: 'sample', hasTypes: true },
  ).sites;
  assert.deepEqual(
    Object.keys(names).map((site) => [names[site], titles[site]?.role]),
    [
      ["get '/search'", undefined],
      ["test 'adds'", 'test'],
      ["test 'row %i'", 'test'],
      ["describe 'table'", 'suite'],
      ["it 'row.name'", 'test'],
      ["test 'typed ${n}'", 'test'],
      ['(reduce callback)', undefined],
    ],
  );
});

test("a handler's entry has its calls and the time of each, and a busy server its blocks", async () => {
  const profile =
    await replay(`const get = (route, handler) => [10, 10, 10, 50].map((ms) => setTimeout(() => handler(ms)));
    get('/search', (ms) => {
      spend(ms);
    });`);
  assert.match(lastScreen(profile), /100% 80ms in get '\/search', 4 calls, 20ms each/);
  assert.doesNotMatch(lastScreen(profile), /Longest blocks/);
  profile.run.served = true;
  assert.match(lastScreen(profile), /Longest blocks of the event loop 50ms a.js:3/);
});

test('a package is called from the line that has room for it, whatever its function is named', async () => {
  const profile = await replay(`for (let i = 0; i < 100; i++) {
    spend(1, 'node_modules/yaml/a.js#load$1');
  }
  spend(300, 'node:crypto');`);
  assert.match(lastScreen(profile), /25% 100ms inside yaml, .* --include yaml called from a.js:2 /);
});

test('a brief call of a package is from the line that names the function, or else from no line', async () => {
  const loop = (first, second) => `const lib = { parse: spend, print: spend };
    for (let i = 0; i < 100; i++) {
      ${first}(1, 'node_modules/a/a.js#parse');
      ${second}(1, 'node_modules/b/b.js#print');
    }`;
  assertSays(
    lastScreen(await replay(loop('lib.parse', 'lib.print'))),
    /inside a, .*? called from a.js:3 /,
    /inside b, .*? called from a.js:4 /,
  );
  const screen = lastScreen(await replay(loop('spend', 'spend')));
  assertSays(screen, /100ms inside a,/, /100ms inside b,/);
  assert.doesNotMatch(screen, /called from/);
});

test("AsyncLocalStorage's hooks and a template's code are named", async () => {
  const profile =
    await replay(`later(60, 'node:internal/timers', 'node:internal/async_hooks#promiseInitHook');
    spend(40, 'node_modules/ejs/ejs.js', 'page.ejs');`);
  assertSays(
    lastScreen(profile),
    /60% 60ms in running promises with the hooks of AsyncLocalStorage/,
    /40% 40ms in generated code .*from \S*page.ejs/,
  );
});

test('a caller that never ran, or has no call that could fit, is left out', async () => {
  const main = await record(`function read(i) { if (i === 0) spend(4); }
    function skip() {}
    function each(work) { for (let i = 0; i < 500; i++) work(i); }
    function handed(i) { if (i === 0) spend(4); }
    for (let i = 0; i < 500; i++) {
      skip();
      read(i);
      if (i < 0)
        read(i);
    }
    each(handed);`);
  const [{ calls, units }] = main.threads;
  const siteOn = (line) => units[0][1] + main.units[0].sites.line.indexOf(line);
  const [, readSite] = calls.find(([, , ms]) => ms > 0);
  // Two ticks found `read` under the lines that ran next.
  calls.find(([, , ms]) => ms > 0)[2] -= 2;
  for (const line of [6, 9]) calls.push([calls.push([0, siteOn(line), 0]), readSite, 1]);
  const { tree } = profileOfRun({ main });
  const callersOf = (line) =>
    tree.filter((node) => node.line === line && node.selfMs > 0).map(({ parent }) => tree[parent]?.line);
  assert.deepEqual([callersOf(1), callersOf(4)], [[7, undefined, undefined], [3]]);
});
