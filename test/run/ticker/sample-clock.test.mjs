// The sample clock, from end to end. Where its time lands is tested with made-up samples, in test/foreign/.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatProfile } from '../../../dist/index.js';
import { assertBalanced, lineWith, pathsOf, posixOnly, project } from '../../support/project.mjs';
import { assertAbout, timedTest } from '../../support/timed.mjs';

const SAMPLE = ['--clock', 'sample'];
const busy = (ms, name) => `for (const end = Date.now() + ${ms}; Date.now() < end; ); // ${name}`;

timedTest('TypeScript runs with no probes, and no format shows a count', () => {
  const here = project({
    'job.ts': `interface Job {\n  n: number;\n}\n\nfunction work(job: Job): void {\n  const n: number = job.n;\n  ${busy(400, 'hot')}\n}\nwork({ n: 1 });\nsetTimeout(() => {}, 300);`,
  });
  const profile = here.profile([...SAMPLE, 'job.ts']);
  assertAbout(lineWith(profile, 'hot').selfMs, 400);
  assertAbout(profile.run.idleMs, 300, 'idle time');
  assertBalanced(profile);
  assert.deepEqual([profile.run.clock, lineWith(profile, 'hot').hits], ['sample', 0]);
  for (const format of ['text', 'markdown', 'quickfix']) {
    const report = formatProfile(profile, format, { all: true });
    assert.match(report, /job.ts:7/);
    assert.doesNotMatch(report, /\bnever\b|\d (hits|calls)|per hit/, format);
  }
  const [columns, ...rows] = formatProfile(profile, 'csv').trim().split(/\r?\n/);
  const hits = columns.split(',').indexOf('hits');
  assert.deepEqual(new Set(rows.map((row) => row.split(',')[hits])), new Set(['']));
  for (const format of ['html', 'speedscope', 'cpuprofile']) {
    assert.match(formatProfile(profile, format), /job\.ts/);
  }
});

timedTest('workers, children and included packages of a command are sampled', () => {
  const here = project({
    'main.mjs': `import { execFileSync } from 'node:child_process';
      import { Worker } from 'node:worker_threads';
      execFileSync(process.execPath, ['child.js']);
      new Worker('./worker.js');`,
    'child.js': "require('slow');",
    'node_modules/slow/index.js': busy(400, 'package'),
    'worker.js': busy(400, 'in a worker'),
  });
  const profile = here.profile([...SAMPLE, '--include', 'slow', 'node', 'main.mjs']);
  assert.deepEqual(pathsOf(profile), ['child.js', 'main.mjs', 'node_modules/slow/index.js', 'worker.js']);
  for (const name of ['// package', 'in a worker']) assertAbout(lineWith(profile, name).selfMs, 400, name);
});

test('Ctrl-C in a stuck loop gives the report', posixOnly, async () => {
  const here = project({ 'job.js': `${busy(200, 'first')}\nconsole.log('stuck');\nfor (;;);` });
  const { child, ended } = await here.start([...SAMPLE, 'job.js']);
  child.kill('SIGINT');
  const { stderr, signal } = await ended;
  assert.equal(signal, 'SIGINT');
  assert.match(stderr, /Hottest lines[^]*job.js:1 /);
});
