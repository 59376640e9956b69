// Where time lands, on both clocks. The runs are replayed, so every figure is exact.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CLOCKS, lineWith } from '../support/project.mjs';
import { figures, replay } from '../support/replay.mjs';

for (const clock of CLOCKS) {
  const profileOf = (source) => replay(source, { clock });

  test(`${clock}: self, total and max through calls, callbacks and recursion`, async () => {
    const profile = await profileOf(`
      function down(n) {
        spend(4); // each
        if (n > 1) down(n - 1); // recurse
      }
      function outer() {
        down(5), spend(15); // both
        [5, 20].forEach((ms) => { // forEach
          spend(ms); // callback
        });
      }
      outer(); // top
      spend(16); // last`);
    assert.deepEqual(figures(profile), { each: 20, both: 15, callback: 25, last: 16 });
    assert.deepEqual(figures(profile, 'totalMs'), {
      each: 20,
      recurse: 16,
      both: 35,
      forEach: 25,
      callback: 25,
      top: 60,
      last: 16,
    });
    assert.equal(figures(profile, 'maxMs').callback, 20);

    const { calls, selfMs, totalMs } = profile.files[0].functions.find(({ name }) => name === 'down');
    assert.deepEqual([calls, selfMs, totalMs], [5, 20, 20]);
    const { tree } = profile;
    const callback = tree.findLast(({ line }) => line === 9);
    assert.deepEqual(
      [callback.selfMs, tree[callback.parent].line, tree[tree[callback.parent].parent].line],
      [25, 8, 12],
    );
  });

  test(`${clock}: a loop's test, update and iterator belong to its header`, async () => {
    const profile = await profileOf(`
      for (let i = 0; spend(3) && i < 3; spend(3), i++) { // for
        String(i); // body
      }
      const steps = [7, 0].values(), next = spend.bind(null, 5);
      for (const ms of { [Symbol.iterator]: () => ({ next: () => steps.next(next()) }) }) { // iterator
        if (ms) continue; // continue
      }`);
    assert.deepEqual(figures(profile), { for: 21, iterator: 15 });
  });

  test(`${clock}: after a throw, time goes back to whoever caught it`, async () => {
    const profile = await profileOf(`
      function fails() {
        null.x; // thrower
      }
      const swallow = new Function('work', 'try { work(); } catch {}');
      swallow(fails), spend(15); // caught by a package
      try { fails(); } catch {
        spend(10); // caught here
      }
      await Promise.resolve().then(fails).catch(() => {});
      await sleep(20);`);
    assert.deepEqual(figures(profile), { 'caught by a package': 15, 'caught here': 10 });
    assert.equal(profile.run.idleMs, 20);
  });

  test(`${clock}: a suspended generator earns nothing, and yield* totals what it delegates to`, async () => {
    const profile = await profileOf(`
      function* inner() {
        yield spend(8); // first
        yield spend(9); // second
      }
      function* outer() {
        yield* inner(); // delegates
      }
      for (const ms of outer()) {
        spend(ms * 2); // used
      }`);
    assert.deepEqual(figures(profile), { first: 8, second: 9, used: 34 });
    assert.equal(figures(profile, 'totalMs').delegates, 17);
  });

  test(`${clock}: yield* totals an iterator that is no generator`, async () => {
    const profile = await profileOf(`
      const next = () => ({ done: spend(3) === 0 }); // step
      const endless = () => ({ [Symbol.iterator]: () => ({ next }) });
      function* outer() {
        yield* endless(); // delegates
      }
      const [first, second] = outer();`);
    assert.equal(figures(profile, 'totalMs').delegates, 6);
  });

  test(`${clock}: yield* keeps its totals when its operand returns, throws or is closed early`, async () => {
    const profile = await profileOf(`
      function* inner(fails) {
        try {
          yield spend(2); // first
          if (fails) throw spend(3); // throws
        } finally {
          spend(4); // closes
        }
      }
      function* outer(fails) {
        try {
          yield* inner(fails); // delegates
          spend(5); // goes on
        } catch {
          spend(7); // catches
        }
      }
      for (const fails of [false, true]) for (const _ of outer(fails)) spend(10); // used
      for (const _ of outer()) break;
      spend(1); // last`);
    const times = { first: 6, throws: 3, closes: 12, 'goes on': 5, catches: 7, used: 20, last: 1 };
    assert.deepEqual(figures(profile), times);
    assert.equal(figures(profile, 'totalMs').delegates, 21);
  });

  test(`${clock}: waits are summed, and tell one by one from all at once`, async () => {
    const profile = await profileOf(`
      async function alone() {
        await sleep(4); // alone
      }
      async function together() {
        await sleep(20); // together
      }
      for (let i = 0; i < 5; i++) await alone(); // relay
      await Promise.all([1, 2, 3, 4].map(together));
      try {
        await sleep(15).then(() => Promise.reject()); // rejected
      } catch {
        spend(15); // after
      }
      for await (const x of (async function* () { // reads
        yield await sleep(16); // produced
      })()) String(x);
      setTimeout(() => { // timer
        spend(17); // fired
      }, 10);`);
    assert.deepEqual(figures(profile), { after: 15, fired: 17 });
    assert.deepEqual(figures(profile, 'waitMs'), {
      alone: 20,
      together: 80,
      relay: 20,
      rejected: 15,
      reads: 16,
      produced: 16,
      timer: 10,
    });
    assert.deepEqual(figures(profile, 'ownMs'), {
      alone: 20,
      together: 80,
      rejected: 15,
      produced: 16,
      timer: 10,
    });
    const told = ({ waits: { count, peak, spanMs } }) => [count, peak, spanMs];
    assert.deepEqual(
      ['// alone', '// together'].map((text) => told(lineWith(profile, text))),
      [
        [5, 1, 20],
        [4, 4, 20],
      ],
    );
    assert.equal(profile.run.idleMs, 81);
  });

  test(`${clock}: the wait of a chain goes to the link that started it`, async () => {
    const profile = await profileOf(`
      const delay = (ms) => new Promise((done) => setTimeout(done, ms));
      const relayed = async () => {
        await delay(15); // inner
      };
      delay(14) // head
        .then(() => delay(50)) // slow
        .catch(() => {}) // skipped
        .then(relayed) // relay
        .then(() => delay(20)); // final`);
    assert.deepEqual(figures(profile, 'waitMs'), { inner: 15, head: 14, slow: 50, relay: 15, final: 20 });
    assert.equal(figures(profile, 'ownMs').relay, undefined);
  });

  test(`${clock}: in a statement over several lines, each call and await has its own line`, async () => {
    const profile = await profileOf(`
      const slow = (ms) => spend.bind(null, ms, 'node:util');
      const result = [1] // result
        .concat({ toString: slow(11) }) // concat
        .join(); // join
      spend( // outer
        Math.min(12,
          spend(20), // argument
          await sleep(15, 500), // awaited
        ),
      );
      const a = 1, // a
        b = spend(13), // declarator
        c = {
          d: spend(14), // property
        };`);
    assert.deepEqual(figures(profile), { join: 11, outer: 12, argument: 20, declarator: 13, property: 14 });
    assert.deepEqual(figures(profile, 'waitMs'), { awaited: 15 });
  });

  test(`${clock}: the rest of a statement is its own again after a call or an await on a later line`, async () => {
    const profile = await profileOf(`
      spend( // called
        ...[15]
          .map(Number)); // mapped
      const sum = 0 + // added
        (await { valueOf: spend.bind(null, 16) }); // awaited
      const slow = { valueOf: spend.bind(null, 17) };
      class A {
        field = [...[], slow + 1]; // field
      }
      new A();`);
    assert.deepEqual(figures(profile), { called: 15, added: 16, field: 17 });
  });

  test(`${clock}: each call of a line has its time, with the callbacks on that line`, async () => {
    const profile = await profileOf(`
      const slow = { none: spend.bind(null, 15), some: (ms) => ms };
      for (let i = 0; i < 2; i++)
        spend(slow.none() / 3), [1].map(() => spend(10)).concat(slow.some(1)); // calls`);
    const { calls, hits, maxMs } = lineWith(profile, '// calls');
    assert.deepEqual([hits, maxMs], [2, 30]);
    assert.equal(
      calls.map(({ name, selfMs }) => `${name} ${selfMs}`).join(),
      'spend 10,none 30,map 0,spend 20,concat 0,some 0',
    );
  });

  test(`${clock}: our own time and pauses are on no line, and sections are timed`, async () => {
    const profile = await profileOf(`
      function work(ms) {
        spend(ms); // work
      }
      ours(70), spend(2); // loads
      pause();
      work(30); // set-up
      resume();
      for (const ms of [5, 15]) section('step', () => work(ms));`);
    assert.deepEqual(figures(profile), { work: 20, loads: 2 });
    assert.deepEqual(figures(profile, 'hits'), { work: 2, loads: 1 });
    assert.deepEqual(profile.sections, [{ name: 'step', count: 2, totalMs: 20, minMs: 5, maxMs: 15 }]);
    const { wallMs, profilerMs, leftOutMs } = profile.run;
    assert.deepEqual([wallMs, profilerMs, leftOutMs], [122, 70, 30]);
  });
}

test('the exact clock gives the shortest hit, across an await', async () => {
  const profile = await replay('for (const ms of [10, 4, 20])\n  spend(await ms); // hit', {
    clock: 'exact',
  });
  assert.deepEqual([figures(profile, 'minMs').hit, figures(profile, 'maxMs').hit], [4, 20]);
});

test('in a full call tree, a new root keeps its time, and no caller pays for a wait for a core', async () => {
  const chain = Array.from({ length: 500 }, (_, at) => `function f${at}() {\nf${at + 1}();\n}`);
  const profile = await replay(`${chain.join('\n')}
    function f500() { spend(1); }
    ${'f0();\n'.repeat(101)}
    function late() {
      spend(10), starved(90); // late
    }
    setTimeout(() => late());`);
  assert.deepEqual([figures(profile), profile.notes], [{ late: 100 }, []]);
  assert.deepEqual([profile.tree.length, profile.tree.at(-1).selfMs], [50_002, 100]);
});
