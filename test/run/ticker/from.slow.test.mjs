// `--from`, over seconds of real time.

import assert from 'node:assert/strict';
import { project } from '../../support/project.mjs';
import { assertAbout, timedTest } from '../../support/timed.mjs';

timedTest('--from and --timeout count the same time for a script and a command, without our own', () => {
  const folder = project({ 'a.js': `require('block').block(20_000); // long` });
  for (const words of [['a.js'], ['node', 'a.js']]) {
    const { status } = folder.linetick([
      '--from',
      '800ms',
      '--timeout',
      '1400ms',
      '-o',
      'out.json',
      ...words,
    ]);
    assert.equal(status, 124);
    assertAbout(folder.json().files[0]?.lines[0].selfMs ?? 0, 600);
  }
});
