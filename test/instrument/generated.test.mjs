// Generated programs, against two oracles: the plain program for what happens, and istanbul for the hits.

import fc from 'fast-check';
import { createInstrumenter } from 'istanbul-lib-instrument';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import vm from 'node:vm';
import { assertSameCounts } from '../support/istanbul.mjs';
import { programFrom } from '../support/programs.mjs';
import { CLOCKS } from '../support/project.mjs';
import { createRealm, rewrite, stackDepth } from '../support/realm.mjs';

async function run(code, clock, throwEvery, onLog = () => {}) {
  const events = [];
  const note = (error) => void events.push(`caught ${error}`);
  const globals = {
    note,
    log(line) {
      onLog(line);
      if (events.push(line) % throwEvery === 0) throw `at ${line}`;
      return events.length;
    },
    chain: { step: () => globals.chain },
    // A catch that is not profiled.
    swallow(work) {
      try {
        work();
      } catch (error) {
        note(error);
      }
    },
  };
  const context = createRealm(clock, globals);
  // An extra or a missing microtask would move these marks among the events.
  vm.runInContext('(async () => { for (let turn = 0; turn < 40; turn++) note(await turn); })()', context);
  vm.runInContext(code, context);
  await nextTurn();
  return { events, context };
}

test("generated programs keep their events, and get istanbul's counts, on each clock", async () => {
  const tapes = fc.array(fc.nat(255), { minLength: 0, maxLength: 400, size: 'max' });
  const property = fc.asyncProperty(tapes, fc.integer({ min: 5, max: 40 }), async (tape, throwEvery) => {
    const source = programFrom(tape);
    const plain = await run(source, undefined, throwEvery);
    const counted = await run(
      createInstrumenter({ esModules: false }).instrumentSync(source, 'a.js'),
      undefined,
      throwEvery,
    );

    for (const clock of CLOCKS) {
      const { code, read, currentLine } = rewrite(source, { mode: clock });
      const misplaced = [];
      const profiled = await run(
        code,
        clock,
        throwEvery,
        (line) => currentLine() !== line && misplaced.push(line),
      );
      try {
        assert.deepEqual(profiled.events, plain.events);
        assert.deepEqual(misplaced, [], 'a call ran under another line than its own');
        assert.equal(stackDepth(), 0);
        assertSameCounts(counted.context.__coverage__['a.js'], read());
      } catch (error) {
        throw new Error(`${clock} clock: ${error.message}\n${source}`, { cause: error });
      }
    }
  });
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 2026),
    numRuns: Number(process.env.RUNS ?? 150),
    endOnFailure: true,
    includeErrorInReport: true,
  });
});

const hasUsing = { skip: parseInt(process.versions.node) < 24 && 'this Node has no `using`' };

test(
  '`await using` leaves no frame behind, in a loop’s head or when a later resource throws',
  hasUsing,
  async () => {
    const source = `const resource = (name) => ({ async [Symbol.asyncDispose]() { note(name); } });
    (async () => {
      again: for (await using a = resource('a'), b = resource('b'); log(0) < 50; ) { if (log(0) < 3) continue again; break; }
      try { await using c = resource('c') /* , */ ,
        d = null.x; } catch { note('thrown'); }
    })();`;
    const plain = await run(source, undefined, 1000);
    assert.match(plain.events.join(), /caught b.*caught a.*caught c.*caught thrown/);
    for (const clock of CLOCKS) {
      assert.deepEqual((await run(rewrite(source, { mode: clock }).code, clock, 1000)).events, plain.events);
      assert.equal(stackDepth(), 0);
    }
  },
);
