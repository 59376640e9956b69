// Where time lands. Blocks are long and margins wide, because the machine may be busy.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CLOCKS, assertBalanced, lineWith, project } from '../support/project.mjs';
import { assertAbout, assertSlight, ofTime, timedTest } from '../support/timed.mjs';

const PRELUDE = `import { block } from 'block'; import { setTimeout as sleep } from 'node:timers/promises';\n`;

for (const clock of CLOCKS) {
  const profileOf = (source, files = {}) => {
    const profile = project({ 'a.mjs': PRELUDE + source, ...files }).profile(['--clock', clock, 'a.mjs']);
    assertBalanced(profile);
    return Object.assign((text) => lineWith(profile, text), { profile });
  };

  timedTest(`${clock}: self, total and max through calls, callbacks and recursion`, () => {
    const line = profileOf(`
      function down(n) {
        block(40); // each
        if (n > 1) down(n - 1); // recurse
      }
      function outer() {
        down(5), block(150); // both
        [50, 200].forEach((ms) => {
          block(ms); // callback
        });
      }
      outer(); // top
      block(160); // last`);
    assertAbout(line('// each').selfMs, 200);
    assertAbout(line('// recurse').totalMs, 160);
    assertAbout(line('// both').selfMs, 150);
    assertAbout(line('// both').totalMs, 350);
    assertAbout(line('forEach').totalMs, 250);
    assertAbout(line('// callback').maxMs, 200);
    assertAbout(line('// top').totalMs, 600);
    assertSlight(line('// top').selfMs);
    assertAbout(line('// last').selfMs, 160);

    const {
      files: [{ functions }],
      tree,
    } = line.profile;
    const down = functions.find(({ name }) => name === 'down');
    assert.equal(down.calls, 5);
    assertAbout(down.selfMs, 200);
    assertAbout(down.totalMs, 200);
    const callback = tree.findLast((node) => node.line === line('// callback').line);
    assert.deepEqual(
      [tree[callback.parent].line, tree[tree[callback.parent].parent].line],
      [line('forEach').line, line('// top').line],
    );
  });

  timedTest(`${clock}: a loop's test, update and iterator belong to its header`, () => {
    const line = profileOf(`
      for (let i = 0; block(30) && i < 3; block(30), i++) {
        String(i); // body
      }
      for (const ms of { [Symbol.iterator]: slowIterator }) {
        if (ms) continue;
      }
      // linetick-ignore
      function slowIterator() { let n = 0; return { next: () => ({ value: block(50), done: n++ === 3 }) }; }`);
    assertAbout(line('let i').selfMs, 210);
    assertAbout(line('const ms').selfMs, 200);
    assertSlight(line('// body').selfMs + line('continue').selfMs);
  });

  timedTest(`${clock}: after a throw, time goes back to whoever caught it`, () => {
    const line = profileOf(
      `
      import assert from 'node:assert';
      function fails() {
        null.x; // thrower
      }
      assert.throws(fails), block(150); // caught by a package
      try { fails(); } catch {
        block(150); // caught here
      }
      await Promise.resolve().then(fails).catch(() => {});
      await import('./fails.mjs').catch(() => {});
      await sleep(200);`,
      { 'fails.mjs': 'null.y; // module' },
    );
    assertAbout(line('by a package').selfMs, 150);
    assertAbout(line('caught here').selfMs, 150);
    assertSlight(line('// thrower').selfMs + line('// module').selfMs);
  });

  timedTest(`${clock}: a suspended generator earns nothing, and yield* totals what it delegates to`, () => {
    const line = profileOf(`
      function* inner() {
        yield block(80); // made
        yield block(80);
      }
      function* outer() {
        yield* inner();
      }
      for (const ms of outer()) {
        block(ms * 2); // used
      }`);
    assertAbout(line('// made').selfMs, 80);
    assertAbout(line('yield* inner').totalMs, 160);
    assertSlight(line('yield* inner').selfMs);
    assertAbout(line('// used').selfMs, 320);
  });

  timedTest(`${clock}: waits are summed, and tell one by one from all at once`, () => {
    const line = profileOf(`
      async function alone() {
        await sleep(40); // alone
      }
      async function together() {
        await sleep(200); // together
      }
      for (let i = 0; i < 5; i++) await alone(); // relay
      await Promise.all([1, 2, 3, 4].map(together));
      try {
        await sleep(150).then(() => Promise.reject()); // rejected
      } catch {
        block(150); // after
      }
      for await (const x of (async function* () {
        yield await sleep(150); // produced
      })()) block(100);
      setTimeout(() => {
        block(150); // timer
      }, 100);`);
    const [alone, together, relay] = ['// alone', '// together', '// relay'].map(line);
    assertAbout(alone.waitMs, 200);
    assertAbout(together.waitMs, 800);
    assertAbout(together.waits.spanMs, 200);
    assert.deepEqual(
      [alone.waits.count, alone.waits.peak, together.waits.count, together.waits.peak],
      [5, 1, 4, 4],
    );
    assertSlight(alone.totalMs + together.totalMs);
    assertAbout(relay.waitMs, 200);
    assertSlight(relay.waits.ownMs);
    assertAbout(alone.waits.ownMs, 200);
    assertAbout(line('// rejected').waitMs, 150);
    assertAbout(line('// after').selfMs, 150);
    assertAbout(line('for await').waitMs, 150);
    assertSlight(line('for await').waits.ownMs);
    assertAbout(line('// timer').selfMs, 150);
    assertAbout(line.profile.run.idleMs, 800);
  });

  timedTest(`${clock}: in a statement over several lines, each call and await has its own line`, () => {
    const line = profileOf(`
      const slow = (ms) => block.bind(null, ms);
      const result = [1]
        .map(slow(150)) // map
        .concat({ toString: slow(150) })
        .join(); // join
      block(
        Math.min(150,
          block(200), // argument
          await sleep(150, 500), // awaited
        ),
      );
      const a = 1,
        b = block(150), // declarator
        c = {
          d: block(150), // property
        };`);
    for (const text of ['// map', '// join', '// declarator', '// property']) {
      assertAbout(line(text).selfMs, 150, text);
    }
    assertAbout(line('// argument').selfMs, 200);
    assertAbout(line('// awaited').waitMs, 150);
    assertAbout(
      line.profile.files[0].lines.find((each) => each.line === line('Math.min').line - 1).selfMs,
      150,
    );
    assertSlight(line('const result').selfMs + line('const a').selfMs + line('// awaited').selfMs);
  });

  timedTest(
    `${clock}: the rest of a statement is its own again after a call or an await on a later line`,
    () => {
      const line = profileOf(`
      block( // called
        ...[150]
          .map(Number)); // mapped
      const sum = 0 + // added
        (await { valueOf: block.bind(null, 150) }); // awaited
      const slow = { valueOf: block.bind(null, 150) };
      class A {
        field = [...[], slow + 1]; // field
      }
      new A();`);
      for (const text of ['// called', '// added', '// field']) assertAbout(line(text).selfMs, 150, text);
      assertSlight(line('// mapped').selfMs + line('// awaited').selfMs);
    },
  );

  timedTest(`${clock}: each call of a line has its time, with the callbacks on that line`, () => {
    const line = profileOf(`
      const slow = { none: block.bind(null, 150), some: (ms) => ms };
      for (let i = 0; i < 2; i++)
        block(slow.none() / 3), [1].map(() => block(100)).concat(slow.some(1)); // calls`);
    const { calls, hits, maxMs } = line('// calls');
    assert.deepEqual(
      [hits, calls.map(({ name }) => name)],
      [2, ['block', 'none', 'map', 'block', 'concat', 'some']],
    );
    [100, 300, 0, 200, 0, 0].forEach((ms, index) =>
      (ms ? assertAbout : assertSlight)(calls[index].selfMs, ms || undefined),
    );
    assertAbout(maxMs, 300);
  });

  timedTest(`${clock}: rewriting a file is not charged to the line that loads it`, () => {
    const big = Array.from(
      { length: 6000 },
      (_, i) => `function f${i}(a) { if (a) return [a].map((x) => x + ${i}); }`,
    ).join('\n');
    const line = profileOf(`import './loads.cjs';\nawait import('./big.mjs');`, {
      'loads.cjs': `require('./big.cjs');`,
      'big.cjs': big,
      'big.mjs': big,
    });
    const charged = line(`require('./big`).totalMs + line('await import').waitMs;
    const { profilerMs } = line.profile.run;
    ofTime(() => assert.ok(profilerMs > 2 * charged, `${charged}ms charged, ${profilerMs}ms rewriting`));
  });

  timedTest(`${clock}: pause, resume and sections`, () => {
    const line = profileOf(`
      import { pause, resume, section } from 'linetick';
      function work(ms) {
        block(ms); // work
      }
      pause();
      work(300); // set-up
      resume();
      for (const ms of [50, 150]) section('blocking', () => work(ms));
      await section('waiting', () => sleep(150));`);
    assert.deepEqual([line('// work').hits, line('// set-up').hits, line(`'waiting'`).hits], [2, 0, 1]);
    assertAbout(line('// work').selfMs, 200);
    const [blocking, waiting] = line.profile.sections;
    assert.deepEqual(
      [blocking.name, blocking.count, waiting.name, waiting.count],
      ['blocking', 2, 'waiting', 1],
    );
    assertAbout(blocking.minMs, 50);
    assertAbout(blocking.maxMs, 150);
    assertAbout(waiting.totalMs, 150);
  });
}

timedTest('the exact clock gives the shortest hit, across an await', () => {
  const source = `${PRELUDE}for (const ms of [100, 40, 200])\n  block(await ms);`;
  const { minMs, maxMs } = lineWith(
    project({ 'a.mjs': source }).profile(['--clock', 'exact', 'a.mjs']),
    'await ms',
  );
  assertAbout(minMs, 40);
  assertAbout(maxMs, 200);
});

test('each clock says when its figures should not be trusted', () => {
  const folder = project({
    'tiny.js': 'let x = 0;\nfor (let i = 0; i < 1e6; i++) x++;',
    'brief.js': 'let x = 0;\nx++;',
  });
  assert.match(folder.linetick(['--clock', 'exact', 'tiny.js']).stderr, /times are distorted\. --clock tick/);
  assert.match(folder.linetick(['brief.js']).stderr, /too few to rank lines/);
});

test('the profile carries what the system counted', () => {
  const source = `require('block').spin(300); Buffer.alloc(200e6, 1);`;
  const { run } = project({ 'a.js': source }).profile(['a.js']);
  assert.ok(run.cpuUserMs + run.cpuSystemMs > 100 && run.peakMemoryBytes > 200e6 && run.minorPageFaults > 0);
  for (const key of ['voluntaryContextSwitches', 'involuntaryContextSwitches', 'fsReads', 'fsWrites']) {
    assert.ok(run[key] >= 0, key);
  }
});

test('a million awaits, and an endless chain of async calls, leave nothing behind', () => {
  const source = `const used = () => (gc(), process.memoryUsage().heapUsed);
    const step = async (n) => await n;
    async function chain(n, before) { await step(n); if (n > 0) chain(n - 1, before); else console.log(used() - before); }
    chain(500_000, used());`;
  const { stdout } = project({ 'a.js': source }).node([
    '--expose-gc',
    '--import',
    'linetick/register',
    'a.js',
  ]);
  assert.ok(stdout !== '' && Number(stdout) < 3e6, stdout);
});
