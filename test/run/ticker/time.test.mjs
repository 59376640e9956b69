// Time on the real clock, from end to end. test/analysis/ has the rules of where it lands, with exact figures.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CLOCKS, assertBalanced, lineWith, project } from '../../support/project.mjs';
import { assertAbout, ofTime, timedTest } from '../../support/timed.mjs';

for (const clock of CLOCKS) {
  timedTest(`${clock}: work, waits, pauses and rewriting each land in their place`, () => {
    const source = `import { block } from 'block'; import { pause, resume, section } from 'linetick';
      import { setTimeout as sleep } from 'node:timers/promises'; import './loads.cjs';
      function work() {
        block(250); // work
      }
      work(); // caller
      const start = Date.now();
      pause(), work(), resume();
      console.log(Date.now() - start);
      await import('./big.mjs'); // imports
      await import('./fails.mjs').catch(() => {});
      await section('waiting', () => sleep(300)); // wait`;
    const big = Array.from(
      { length: 2000 },
      (_, i) => `function f${i}(a) { if (a) return [a].map((x) => x + ${i}); }`,
    ).join('\n');
    const files = {
      'a.mjs': source,
      'loads.cjs': `require('./big.cjs'); // requires`,
      'big.cjs': big,
      'big.mjs': big,
    };
    const profile = project({ ...files, 'fails.mjs': 'null.y; // thrower' }).profile([
      '--clock',
      clock,
      'a.mjs',
    ]);
    const line = (text) => lineWith(profile, `// ${text}`);
    assertBalanced(profile);
    assert.equal(line('work').hits, 1);
    assertAbout(line('work').selfMs, 250);
    assertAbout(line('caller').totalMs, 250);
    assertAbout(line('wait').waitMs, 300);
    assertAbout(profile.sections[0].totalMs, 300);
    assertAbout(profile.run.leftOutMs, Number(profile.stdout));
    const charged = line('requires').totalMs + line('imports').waitMs + line('thrower').selfMs;
    ofTime(() => assert.ok(profile.run.profilerMs > 3 * charged, `${charged}ms charged`));
  });
}

test('each clock says when its figures should not be trusted', () => {
  const folder = project({
    'tiny.js': 'let x = 0;\nfor (let i = 0; i < 1e6; i++) x++;',
    'brief.js': 'let x = 0;\nx++;',
  });
  assert.match(folder.linetick(['--clock', 'exact', 'tiny.js']).stderr, /times are distorted\. --clock tick/);
  assert.match(folder.linetick(['brief.js']).stderr, /too few to rank lines/);
});

test('the profile carries what the system counted', () => {
  const source = `const before = process.resourceUsage();
    require('block').spin(300); Buffer.alloc(200e6, 1);
    for (let i = 0; i < 50; i++) require('block').block(1);
    require('fs').writeFileSync('data', Buffer.alloc(4e6), { flush: true });
    const after = process.resourceUsage();
    console.log(JSON.stringify([after.fsWrite - before.fsWrite, after.fsRead, after.involuntaryContextSwitches]));`;
  const { run, stdout } = project({ 'a.js': source }).profile(['a.js']);
  assert.ok(run.cpuUserMs + run.cpuSystemMs > 100 && run.peakMemoryBytes > 200e6 && run.minorPageFaults > 0);
  // What the script saw the system count has our own threads' part in it too.
  const [written, read, preempted] = JSON.parse(stdout);
  assert.ok(run.voluntaryContextSwitches >= 50, `${run.voluntaryContextSwitches} sleeps`);
  assert.ok(run.fsWrites >= written / 2, `${run.fsWrites} blocks of ${written}`);
  assert.ok(run.fsReads <= read + 10_000 && run.involuntaryContextSwitches <= preempted + 1000);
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
