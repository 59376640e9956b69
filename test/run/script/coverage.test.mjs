// V8's coverage is of the script's own text, with or without linetick.

import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { lineWith, project } from '../../support/project.mjs';

const LIB = `function used(x) {\n  return x + 1; // used\n}\nfunction unused() {\n  return 2;\n}\nif (used(1) > 5) unused();\nfor (const end = Date.now() + 50; Date.now() < end; ); // busy`;

function rangesIn(here, folder) {
  const scripts = readdirSync(here.path(folder)).flatMap((name) => here.json(`${folder}/${name}`).result);
  return scripts.find(({ url }) => url.endsWith('/lib.js')).functions.slice(1);
}

test("under Node's coverage, a process is only sampled, and its ranges are as without linetick", () => {
  const here = project({ 'lib.js': LIB });
  const covering = (folder) => ({ env: { NODE_V8_COVERAGE: here.path(folder) } });
  here.node(['lib.js'], covering('plain'));
  for (const [folder, words] of Object.entries({ script: ['lib.js'], command: ['node', 'lib.js'] })) {
    const { run, noteKinds, files } = here.profile(words, covering(folder));
    assert.ok(lineWith({ files }, 'busy').selfMs > 0);
    assert.deepEqual([rangesIn(here, folder), run.clock], [rangesIn(here, 'plain'), 'sample']);
    assert.ok(noteKinds.includes('covered'));
  }
  assert.match(
    here.linetick(['--memory', 'lib.js'], covering('no')).stderr,
    /^linetick: --memory needs probes[^\n]*\n$/,
  );
});

test('beside a process that has hits, the lines of a covered one are not said to have never run', () => {
  const here = project({
    'lib.js': LIB,
    'a.js': `require('child_process').execFileSync(process.execPath, ['lib.js'], { env: { NODE_V8_COVERAGE: 'out' } }); // starts`,
  });
  const profile = here.profile(['a.js']);
  assert.deepEqual([profile.run.clock, lineWith(profile, 'starts').hits], ['tick', 1]);
  assert.equal(profile.files.find(({ path }) => path === 'lib.js').partial, true);
});

test('coverage that the script starts through the inspector is as without linetick, and that is said', () => {
  const here = project({
    'lib.js': LIB,
    'a.js': `const session = new (require('node:inspector/promises').Session)();
      session.connect();
      session.post('Profiler.enable');
      session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
      require('./lib.js');
      session.post('Profiler.takePreciseCoverage').then(({ result }) =>
        console.log(JSON.stringify(result.find(({ url }) => url.endsWith('lib.js')).functions.slice(1))));`,
  });
  const { stdout, stderr } = here.linetick(['-q', 'a.js']);
  assert.equal(stdout, here.node(['a.js']).stdout);
  assert.match(stderr, /ran unprofiled once V8's coverage was on/);
});
