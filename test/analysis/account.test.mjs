// One account of a run's time, across its processes.

import fc from 'fast-check';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile } from '../../dist/index.js';
import { brokenBudgets } from '../../dist/report/output/budgets.js';
import { accountOf } from '../../dist/profile/account.js';
import { meanProfile } from '../../dist/profile/combine.js';
import { diffProfiles } from '../../dist/profile/changes/diff.js';
import { HistoryWriter } from '../../dist/run/recorder/history.js';
import { renderChanges } from '../../dist/report/changes/formats.js';
import { figures, profileOfRun, record, replay } from '../support/replay.mjs';
import { assertSays, lastScreen } from '../support/screen.mjs';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const roundedOf = (account) =>
  Object.fromEntries(Object.entries(account).map(([key, ms]) => [key, Math.round(ms * 1e3) / 1e3]));
const assertAccount = (profile, expected) =>
  assert.deepEqual(roundedOf(accountOf(profile)), { leftOutMs: 0, outsideMs: 0, idleMs: 0, ...expected });
const child = (source, startedAt, startUpMs = 0) =>
  record(source, { path: 'child.js', startedAt, startUpMs });

test('a line that is blocked on a profiled child waits, and our start-up in the child is ours', async () => {
  const main = await record(
    `function build() {\nspawnSync(900); // blocked\n}\nbuild(); // caller\nspawnSync(100); // git`,
  );
  const profile = profileOfRun({ main, others: [await child('ours(100), spend(500); // work', 300, 250)] });
  assert.deepEqual(figures(profile), { git: 100, work: 500 });
  assert.deepEqual(figures(profile, 'totalMs'), { git: 100, work: 500 });
  assert.deepEqual(
    [figures(profile, 'waitMs'), figures(profile, 'idleMs')],
    [{ blocked: 550 }, { blocked: 50 }],
  );
  assert.equal(sum(profile.tree.map(({ selfMs }) => selfMs)), 600);
  assertAccount(profile, { runMs: 650, wholeMs: 650, selfMs: 600, idleMs: 50 });
  assertSays(lastScreen(profile), /of the run's 650ms without the profiler's set-up 77% 500ms child.js:1 /);
});

test('our time in a child is taken out of the wait that it drew out, and of no other', async () => {
  const main = await record('await sleep(700); // child\nawait sleep(300); // timer');
  const tool = await child('', 600, 550);
  tool.units = tool.threads[0].units = [];
  tool.threads[0].savingMs = 50;
  const profile = profileOfRun({ main, others: [tool] });
  assert.deepEqual(figures(profile, 'waitMs'), { child: 100, timer: 300 });
  assert.deepEqual([profile.run.profilerMs, profile.threads.length], [600, 1]);
  assertSays(lastScreen(profile), /75% \S+ a.js:2 .* 25% \S+ a.js:1 /);
});

test('waits that overlap lose our time once in their span, and each in their sum', async () => {
  const main = await record('for (const ms of [500, 1000]) setTimeout(() => {}, ms); // both');
  const profile = profileOfRun({ main, others: [await child('', 400, 300)] });
  assert.deepEqual([figures(profile, 'waitMs'), figures(profile, 'spanMs')], [{ both: 900 }, { both: 700 }]);
});

test('a pause in a child is left out, under a script as under a command', async () => {
  const others = [await child('pause();\nspend(1500);\nresume();\nspend(400); // wanted', 100)];
  const underScript = profileOfRun({ main: await record('await sleep(2000);'), others });
  assertAccount(underScript, { runMs: 500, wholeMs: 500, selfMs: 400, idleMs: 100, leftOutMs: 1500 });
  const underCommand = profileOfRun({ others, wallMs: 2000 });
  assertAccount(underCommand, { runMs: 400, wholeMs: 400, selfMs: 400, leftOutMs: 1600 });
  assertSays(
    lastScreen(underCommand),
    /100ms in the command's own tools are left out .* 100% 400ms child.js:4 /,
  );
});

test('a command’s tools are work, a process’s sleep is idle, and what comes before --from is left out', async () => {
  const others = [await child('spend(300);\nawait sleep(200);', 400, 100)];
  assertAccount(profileOfRun({ others, wallMs: 1000 }), {
    runMs: 900,
    wholeMs: 900,
    selfMs: 300,
    outsideMs: 400,
    idleMs: 200,
  });
  const late = profileOfRun({ others, wallMs: 1000, fromMs: 200 });
  assertAccount(late, { runMs: 700, wholeMs: 700, selfMs: 300, outsideMs: 200, idleMs: 200, leftOutMs: 200 });
  assert.equal(late.run.skippedMs, 200);
});

test('work side by side is added up, and does not hide the time in which all were idle', async () => {
  const others = await Promise.all([0, 0, 0].map(() => child('spend(500);', 0)));
  const profile = profileOfRun({
    main: await record('await sleep(500); // pool\nawait sleep(500); // timer'),
    others,
  });
  assertAccount(profile, { runMs: 1000, wholeMs: 2000, selfMs: 1500, idleMs: 500 });
  assert.deepEqual(figures(profile, 'idleMs'), { timer: 500 });
});

test('`diff` and budgets leave out what the profile does, and `diff` keeps its notes', async () => {
  const runs = async (setUpMs, workMs) => {
    const profile = await replay(`pause();\nspend(${setUpMs});\nresume();\nspend(${workMs});`);
    return meanProfile([profile, profile, profile]);
  };
  const [before, after] = [await runs(2000, 200), await runs(1000, 600)];
  assert.deepEqual(after.run.combined.scriptMs, [600, 600, 600]);
  after.notes.push('Only here.');
  for (const format of ['text', 'markdown']) {
    assertSays(
      renderChanges(diffProfiles(before, after), format, {}),
      /3× slower: 200ms → 600ms/,
      /Recording was paused/,
      /In the run after: Only here/,
    );
  }
  assert.deepEqual(
    [599, 601].map((ms) => brokenBudgets(after, [{ ms }]).over.length),
    [1, 0],
  );
});

test('the timeline has what ran when, and the longest blocks of the event loop', async () => {
  const profile = await replay(`spend(100);
    for (let at = 100; at < 400; at += 10) setTimeout(() => spend(5), at);
    setTimeout(() => spend(50), 850);`);
  const { stretches, stretchMs, places, blocks } = profile.timeline;
  const kinds = stretches.map(({ idle, lines }) =>
    idle === 1 ? '.' : idle === 0 ? places[lines[0][0]].line : '~',
  );
  assert.deepEqual(
    [stretchMs, kinds.join('')],
    [10, '1'.repeat(10) + '.'.repeat(10) + '~'.repeat(30) + '.'.repeat(45) + '33333'],
  );
  assert.deepEqual(blocks, [{ path: 'a.js', line: 3, ms: 50, atMs: 950, count: 1 }]);
  assertSays(lastScreen(profile), /Longest blocks of the event loop 50ms a.js:3 /);
});

test('the history of a day is as small as that of a minute, and loses no time', () => {
  for (const wallMs of [60e3, 864e5]) {
    const history = new HistoryWriter();
    const stepMs = wallMs / 60_000;
    for (let step = 0; step < 60_000; step++) {
      history.add(step * stepMs, (step + 1) * stepMs, 'work', step % 30, stepMs, 0);
    }
    const { bins } = history.read();
    assert.ok(bins.length <= 512 && bins.slice(0, -1).every(({ lines }) => lines.length < 15));
    assert.equal(Math.round(sum(bins.map(({ selfMs }) => selfMs))), wallMs);
  }
});

test('the parts of every account add up to its whole', async () => {
  const ms = fc.integer({ min: 1, max: 40 });
  const step = fc.tuple(
    fc.constantFrom(
      (n) => `spend(${n});`,
      (n) => `spend(${n}, 'node_modules/dep/a.js');`,
      (n) => `later(${n}, 'node_modules/dep/a.js');`,
      (n) => `later(${n}, 'node:zlib');`,
      (n) => `await sleep(${n});`,
      (n) => `ours(${n});`,
      (n) => `spawnSync(${3 * n});`,
      (n) => `pause(); spend(${n}); resume();`,
      (n) => `pause(); await sleep(${n}); resume();`,
    ),
    ms,
  );
  const script = fc
    .array(step, { minLength: 1, maxLength: 7 })
    .map((steps) => steps.map(([text, n]) => text(n)).join('\n'));
  const children = fc.array(fc.tuple(script, fc.integer({ min: 20, max: 80 }), fc.nat(20)), { maxLength: 3 });
  const near = (actual, expected, what, margin = 1e-3) =>
    assert.ok(Math.abs(actual - expected) <= margin, `${what}: ${actual} is not ${expected}`);

  const property = fc.asyncProperty(
    fc.option(script),
    children,
    fc.constantFrom('tick', 'exact'),
    async (source, started, clock) => {
      const others = [];
      for (const [text, startedAt, startUpMs] of started) {
        others.push(await record(text, { clock, path: `${others.length}.js`, startedAt, startUpMs }));
      }
      const endMs = Math.max(
        10,
        ...others.map(({ startedAt, threads }) => startedAt + threads[0].breakdown.wallMs),
      );
      const main = source ? await record(`${source}\nawait sleep(${endMs});`, { clock }) : undefined;
      const profile = profileOfRun({ main, others, mode: clock, ...(!main && { wallMs: endMs }) });
      const { run, threads, timeline, tree } = profile;
      const { runMs, leftOutMs, wholeMs, selfMs, outsideMs, idleMs } = accountOf(profile);

      for (const each of threads) {
        near(each.selfMs + each.idleMs + each.outsideMs + each.profilerMs, each.wallMs, each.name);
      }
      near(runMs + leftOutMs + run.profilerMs, run.wallMs, 'wall time');
      near(sum(tree.map((node) => node.selfMs)), selfMs, 'the tree');
      assert.ok(outsideMs > -1e-3 && idleMs <= runMs + 1e-3 && wholeMs >= runMs - 1e-3);
      if (threads.length === 1) near(wholeMs, runMs, 'one thread’s whole');
      near(
        sum(timeline.stretches.map((each) => each.wholeMs)),
        wholeMs,
        'the timeline',
        wholeMs / 200 + 1e-3,
      );
      const ranked = formatProfile(profile, 'quickfix', { top: 1000 }).split('\n');
      const heldMs = sum(
        profile.files.flatMap(({ lines }) => lines.map(({ waits }) => Math.min(idleMs, waits?.heldMs ?? 0))),
      );
      const times = ranked.flatMap((line) => /^\S+ <?\d+% ([\d.]+)ms/.exec(line)?.[1] ?? []).map(Number);
      near(sum(times), selfMs + outsideMs + heldMs, 'the ranking', sum(times) / 20 + 1);
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 24),
    numRuns: Number(process.env.RUNS ?? 25),
    includeErrorInReport: true,
  });
});

test('awaits that never let the event loop turn are one block, and a turn ends it', async () => {
  const blocksOf = async (pause) => {
    const { timeline } = await replay(`async function step() { spend(10); }
      setTimeout(async () => {
        for (let i = 0; i < 8; i++) { await step(); ${pause} }
      });`);
    return timeline.blocks.map(({ line, ms }) => [line, ms]);
  };
  assert.deepEqual(await blocksOf(''), [[1, 80]]);
  assert.deepEqual(await blocksOf('if (i === 2) await sleep(0);'), [[1, 50]]);
  assert.deepEqual(await blocksOf('await sleep(30);'), [[1, 10]]);
});
