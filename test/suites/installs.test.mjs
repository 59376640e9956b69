// The package as users get it: from a tarball or from git, through each package manager's way of starting a bin.

import assert from 'node:assert/strict';
import { execSync, spawnSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { installed, nodeBinary } from '../support/install.mjs';
import { BIN, pathsOf, project, root } from '../support/project.mjs';

const packed = project();
// `prepare` would build again under the other tests, so only its second step is taken.
execSync('npx tsc --emitDeclarationOnly --noCheck', { cwd: root });
execSync(`npm pack --silent --ignore-scripts --pack-destination ${packed.folder}`, { cwd: root });
const tarball = packed.path(readdirSync(packed.folder).find((name) => name.endsWith('.tgz')));
const managers = join(installed({ pnpm: '9', '@yarnpkg/cli-dist': '4' }), 'node_modules/.bin');
const registry = String(execSync('npm config get registry')).trim();

const FILES = {
  'deepest.js': `let depth = 0; const down = () => { depth++; down(); }; try { down(); } catch { console.log(depth); }`,
  'a.ts': `import { fork } from 'node:child_process'; import ms from 'ms'; enum Answer { Yes = 42 } console.log(Answer.Yes, ms('1s')); fork('b.mjs');`,
  'b.mjs': `import ms from 'ms'; ms('1s');`,
  'yarn.lock': '',
};

/** How to install, and then how to start the bin. */
const WAYS = {
  npm: [`npm install --silent ms ${tarball}`, 'npx linetick'],
  'npm, from git': [`npm install --silent ms git+file://${root}`, 'npx linetick'],
  pnpm: [`${managers}/pnpm add ms ${tarball}`, 'node_modules/.bin/linetick'],
  'Yarn with Plug’n’Play': [`${managers}/yarn add ms linetick@file:${tarball}`, `${managers}/yarn linetick`],
};
const env = {
  NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
  YARN_NPM_REGISTRY_SERVER: registry,
  YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
  YARN_ENABLE_TELEMETRY: '0',
  YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
};

for (const [name, [install, bin]] of Object.entries(WAYS)) {
  test(`installed by ${name}`, () => {
    const folder = project(FILES);
    const output = (line) => {
      const { status, stdout, stderr } = folder.shell(line, { env, timeout: 300_000 });
      assert.equal(status, 0, stdout + stderr);
      return stdout;
    };
    output(`rm -r node_modules; ${install}`);
    assert.equal(output(`${bin} -o out.json -o out.html --exclude test a.ts`), '42 1000\n');
    assert.deepEqual([pathsOf(folder.json()), folder.json().notes], [['a.ts', 'b.mjs'], []]);
    output(`${bin} -o out.json --include ms node b.mjs`);
    assert.match(pathsOf(folder.json()).join(), /^(?=.*b\.mjs).*ms\/index\.js/);
    assert.ok(Number(output(`${bin} deepest.js`)) >= Number(output('node deepest.js')));
    if (name !== 'npm') return;

    const code = `import { measure, type Profile } from 'linetick'; export const n: number = measure(() => 1).result; export type P = Profile;`;
    folder.write({ 'imports.mts': code, 'requires.cts': code });
    output(
      `${root}/node_modules/.bin/tsc --strict --module nodenext --target es2022 imports.mts requires.cts`,
    );
    output('node imports.mjs && node requires.cjs');
  });
}

test(
  'BusyBox’s env can start the bin',
  { skip: !process.env.CI && spawnSync('busybox').error && 'no BusyBox' },
  () => {
    // The kernel hands all that follows the interpreter over as one argument.
    const [, argument] = /^#!\/usr\/bin\/env (.*)/.exec(readFileSync(BIN, 'utf8'));
    const folder = project(FILES);
    const { stdout } = folder.shell(`busybox env '${argument}' ${BIN} deepest.js`);
    assert.ok(Number(stdout) >= Number(folder.node(['deepest.js']).stdout), stdout);
  },
);

for (const release of ['18', '20.18', '22.11', '23']) {
  test(`Node ${release} is refused in one line, and runs unprofiled under a command`, () => {
    const node = nodeBinary(release);
    const folder = project({ 'a.js': 'console.log(1);' });
    for (const start of [BIN, '--require linetick/register']) {
      const { status, stdout, stderr } = folder.shell(`${node} ${start} a.js`);
      assert.deepEqual([status, stdout], [2, '']);
      assert.match(
        stderr,
        /^linetick: Node [\d.]+ is not supported; use 20\.19\+, 22\.12\+, or 24 or later\n$/,
      );
    }
    const { status, stdout, stderr } = folder.linetick(['-q', node, 'a.js']);
    assert.deepEqual([status, stdout], [0, '1\n']);
    assert.match(stderr, /^linetick: A process ran unprofiled: Node [\d.]+ is not supported/);
  });
}
