// The sample clock, over seconds of real time.

import assert from 'node:assert/strict';
import { lineWith, posixOnly, project } from '../../support/project.mjs';
import { assertAbout, ofTime, timedTest } from '../../support/timed.mjs';

const SAMPLE = ['--clock', 'sample'];
const busy = (ms, name) => `for (const end = Date.now() + ${ms}; Date.now() < end; ); // ${name}`;

timedTest('--from and --timeout bound what is sampled', () => {
  const here = project({ 'job.js': `${busy(200, 'early')}\nfor (;;); // stuck` });
  const args = [...SAMPLE, '--from', '500ms', '--timeout', '1200ms', '-q', '-o', 'out.json', 'job.js'];
  assert.equal(here.linetick(args).status, 124);
  assertAbout(lineWith(here.json(), 'stuck').selfMs, 700);
  ofTime(() => assert.ok(lineWith(here.json(), 'early').selfMs < 20));
});

timedTest('a blocking call that starts no Node process has its time, beside one that does', posixOnly, () => {
  const here = project({
    'a.js': `const { execSync } = require('child_process');
      execSync('node -e "setTimeout(() => {}, 300)"');
      execSync('sleep 1'); // sleeps`,
  });
  const { run, ...sampled } = here.profile([...SAMPLE, 'a.js']);
  assertAbout(lineWith(sampled, '// sleeps').selfMs, 1000);
  ofTime(() => assert.ok(run.allIdleMs > 100));
  assert.equal(here.linetick(['-q', '--calibrate', '--budget', 'a.js:3=100ms', 'a.js']).status, 1);
});
