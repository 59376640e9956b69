// One run on arm64, under qemu. Emulation shows that it works there, but not how a real processor orders its stores.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shelved } from '../support/install.mjs';
import { CLI, assertBalanced, lineWith, project } from '../support/project.mjs';
import { assertAbout, timedTest } from '../support/timed.mjs';

const run = (file, ...args) => execFileSync(file, args, { encoding: 'utf8' });

/** Unpacks Debian 13's Node for arm64, with its libraries, from the mirror that this machine uses. */
function unpackNode(folder) {
  const [mirror] = run('apt-get', 'indextargets', '--format', '$(REPO_URI)', 'Label: Debian').split('\n');
  const keys = '/usr/share/keyrings/debian-archive-keyring.gpg';
  for (const name of ['lists', 'archives']) mkdirSync(join(folder, name, 'partial'), { recursive: true });
  writeFileSync(join(folder, 'sources.list'), `deb [signed-by=${keys}] ${mirror} trixie main\n`);
  writeFileSync(join(folder, 'status'), '');
  const options = Object.entries({
    'Dir::Etc::SourceList': join(folder, 'sources.list'),
    'Dir::Etc::SourceParts': '/dev/null',
    'Dir::State::Lists': join(folder, 'lists'),
    'Dir::State::status': join(folder, 'status'),
    'Dir::Cache': folder,
    'APT::Architecture': 'arm64',
    'APT::Architectures': 'arm64',
  }).flatMap((option) => ['-o', option.join('=')]);
  run('apt-get', '-qq', ...options, 'update');
  run('apt-get', '-qq', ...options, 'install', '--download-only', '--no-install-recommends', 'nodejs');
  for (const name of readdirSync(join(folder, 'archives')).filter((each) => each.endsWith('.deb'))) {
    run('dpkg', '--extract', join(folder, 'archives', name), join(folder, 'root'));
  }
  symlinkSync('usr/lib', join(folder, 'root/lib'));
}

timedTest('on arm64, hits are exact and time is on its line, in a worker too', () => {
  const root = join(shelved('arm64-node', unpackNode), 'root');
  const folder = project({
    'a.js': `const { Worker, isMainThread } = require('node:worker_threads');
      const next = (n) => n + 1; // callee
      let count = 0;
      while (count < 200_000) count = next(count);
      if (isMainThread) {
        require('block').block(1500); // slow
        new Worker(__filename);
      }`,
  });
  // The emulated Node cannot start another, so it is given the stack flag.
  const words = ['-L', root, join(root, 'usr/bin/node'), ...CLI, '-o', 'out.json', 'a.js'];
  const { status, stderr } = folder.run('qemu-aarch64', words, { timeout: 300_000 });
  assert.equal(status, 0, stderr);
  const profile = folder.json();
  assert.deepEqual([profile.run.platform, lineWith(profile, '// callee').hits], ['linux-arm64', 400_000]);
  assertAbout(lineWith(profile, '// slow').selfMs, 1500);
  assertBalanced(profile);
});
