// Real tools that move the project's code somewhere else, or start it with another environment.

import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { installed } from '../support/install.mjs';
import { lineWith, pathsOf, project } from '../support/project.mjs';
import { assertAbout, timedTest } from '../support/timed.mjs';

const SLOW = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400); // slow';

function profileWith(packages, files, words) {
  const folder = project(files);
  // These tools go by where their packages really are, so links would not do.
  cpSync(join(installed(packages), 'node_modules'), folder.path('node_modules'), {
    recursive: true,
    verbatimSymlinks: true,
  });
  const env = { NEXT_TELEMETRY_DISABLED: '1', TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1' };
  const { status, stderr } = folder.linetick(['-q', '-o', 'out.json', ...words], { env, timeout: 300_000 });
  assert.equal(status, 0, stderr);
  assertAbout(lineWith(folder.json(), '// slow').selfMs, 400);
  return folder.json();
}

timedTest('Turborepo, which filters the environment', () => {
  const files = {
    'package.json': JSON.stringify({ name: 'all', packageManager: 'npm@10.8.2', workspaces: ['apps/*'] }),
    'turbo.json': JSON.stringify({ tasks: { check: { cache: false } } }),
    'apps/one/package.json': JSON.stringify({
      name: 'one',
      scripts: { check: 'NODE_OPTIONS=--no-warnings node check.js' },
    }),
    'apps/one/check.js': SLOW,
  };
  assert.deepEqual(pathsOf(profileWith({ turbo: '2' }, files, ['turbo', 'run', 'check', '--no-daemon'])), [
    'apps/one/check.js',
  ]);
});

timedTest('Vite, which bundles its config into node_modules', () => {
  const files = {
    'package.json': '{ "type": "module" }',
    'index.html': '<p>Hello</p>',
    'vite.config.ts': `import { plugin } from './plugin.ts';\nexport default { plugins: [plugin] };`,
    'plugin.ts': `export const plugin = {\n  name: 'slow',\n  buildStart(): void {\n    ${SLOW}\n  },\n};`,
  };
  assert.ok(pathsOf(profileWith({ vite: '6' }, files, ['vite', 'build'])).includes('plugin.ts'));
});

timedTest('Next, whose bundles name its own sources', () => {
  const files = {
    'next.config.js': 'module.exports = { experimental: { cpus: 1, serverSourceMaps: true } };',
    'pages/index.js': `export function getStaticProps() {\n  ${SLOW}\n  return { props: {} };\n}\nexport default function Home() { return null; }`,
  };
  const profile = profileWith({ next: '15', react: '19', 'react-dom': '19' }, files, [
    'next',
    'build',
    '--no-lint',
  ]);
  assert.deepEqual(pathsOf(profile), Object.keys(files));
});
