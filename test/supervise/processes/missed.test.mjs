// No Node process under a run is missed, whatever becomes of the environment on the way to it.

import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { test } from 'node:test';
import { BIN, lineWith, linuxOnly, posixOnly, project } from '../../support/project.mjs';

const JOB = `console.log(process.env.NODE_OPTIONS, process.env.PATH.includes('linetick-path'), process.argv0); // job`;

const LINES = {
  'replaces NODE_OPTIONS': 'NODE_OPTIONS=--no-warnings node job.js',
  'adds to it': 'NODE_OPTIONS="--no-warnings${NODE_OPTIONS:+ $NODE_OPTIONS}" node job.js',
  'replaces it for a script with a shebang': 'export NODE_OPTIONS=--no-warnings; ./tool',
  'only passes PATH on': 'env -i PATH="$PATH" node job.js',
  'only passes NODE_OPTIONS on': `env -i PATH=/nowhere \${NODE_OPTIONS:+"NODE_OPTIONS=$NODE_OPTIONS"} ${process.execPath} job.js`,
};

for (const [what, line] of Object.entries(LINES)) {
  test(`a shell that ${what} loses no process, which sees no trace of linetick`, posixOnly, () => {
    const folder = project({
      'job.js': JOB,
      tool: `#!/usr/bin/env node\nrequire('./job.js');`,
      'a.js': `require('child_process').execSync(${JSON.stringify(line)}, { stdio: 'inherit' });`,
    });
    chmodSync(folder.path('tool'), 0o755);
    const plain = folder.shell(line).stdout;
    for (const words of [['sh', '-c', line], ['a.js']]) {
      const profile = folder.profile(words);
      assert.deepEqual([profile.stdout, lineWith(profile, '// job').hits], [plain, 1]);
    }
  });
}

test(
  'an npm script that sets NODE_OPTIONS is profiled, and the report does not say that no code ran',
  posixOnly,
  () => {
    const scripts = { test: LINES['replaces NODE_OPTIONS'] };
    const folder = project({ 'package.json': JSON.stringify({ scripts }), 'job.js': JOB });
    const { stderr } = folder.linetick(['-o', 'out.json', 'npm', 'test']);
    assert.equal(lineWith(folder.json(), '// job').hits, 1);
    assert.doesNotMatch(stderr, /none of your code/);
  },
);

test('a shell may still put Node under its permission model', posixOnly, () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const line = `NODE_OPTIONS="${flag} --no-warnings" node -p 7`;
  assert.equal(project({ 'run.sh': line }).linetick(['-q', 'sh', 'run.sh']).stdout, '7\n');
});

const FORKS = `if (!process.argv[2]) require('child_process').execFileSync(process.execPath, [__filename, 'child']); // both`;

test(
  'with no temporary folder, the cache serves, and with neither, there is one clear line',
  posixOnly,
  () => {
    const folder = project({ 'a.js': FORKS });
    const env = { TMPDIR: '/dev/null/t' };
    for (const words of [['a.js'], ['node', 'a.js'], ['--runs', '2', 'a.js']]) {
      assert.equal(lineWith(folder.profile(words, { env }), '// both').hits, 2);
    }
    const without = (...words) =>
      folder.linetick(['-q', ...words], { env: { ...env, XDG_CACHE_HOME: '/dev/null/c' } });
    assert.match(
      without('a.js').stderr,
      /^linetick: Child processes ran unprofiled: the temporary folder .*\n$/,
    );
    const { status, stderr } = without('node', 'a.js');
    assert.deepEqual(
      [status, stderr],
      [2, 'linetick: cannot use the temporary folder /dev/null/t: part of the path is not a folder\n'],
    );
  },
);

test('under `ulimit -v`, a run works or gives one clear line', linuxOnly, () => {
  const folder = project({ 'a.mjs': `console.log('ran');` });
  const under = (kilobytes) => folder.shell(`ulimit -v ${kilobytes}; node ${BIN} -q -o out.json a.mjs`);
  assert.deepEqual([under(4_000_000).stdout, lineWith(folder.json(), 'ran').hits], ['ran\n', 1]);
  const { status, stderr } = under(2_000_000);
  assert.equal(status, 2);
  assert.match(stderr, /^linetick: .*`ulimit -v` leaves too little address space\n$/);
});
