// Usage: npm run test:nodes -- [release...]
// Installs other releases of Node from the npm registry, and runs the tests on each.

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { installed } from './support/install.mjs';

/** What to give test/run.mjs, for each release. */
const RELEASES = { 22: [], 24: [], 26: [] };

const name = `node-${process.platform}-${process.arch}`;
const wanted = process.argv.slice(2);
const failed = (wanted.length > 0 ? wanted : Object.keys(RELEASES)).filter((release) => {
  const node = join(installed({ [name]: release }), 'node_modules', name, 'bin/node');
  console.log(`\n== Node ${spawnSync(node, ['--version']).stdout}`);
  const args = [join(import.meta.dirname, 'run.mjs'), ...(RELEASES[release] ?? [])];
  return spawnSync(node, args, { stdio: 'inherit' }).status !== 0;
});
if (failed.length > 0) console.error(`The tests failed on Node ${failed.join(', ')}`);
process.exitCode = failed.length > 0 ? 1 : 0;
