// Usage: npm run test:nodes -- [release...]
// Installs other releases of Node from the npm registry, and runs the tests on each.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { nodeBinary } from './support/install.mjs';

/** Runners and package managers are left to `npm run test:tools`. */
const EVERYTHING = [
  ...readdirSync(import.meta.dirname)
    .filter((name) => name !== 'suites' && name !== 'systems')
    .map((name) => (name.includes('.') ? name : name + sep)),
  'suites/examples',
  'suites/packages',
];
const LOADING = ['loader/compilers', 'loader/modules', 'loader/typescript'];

/**
 * What to run on each release: everything on the newest of each line, and the loading tests on the first that is
 * supported and on both sides of each change in Node's loader. src/system/node-features.ts names those.
 */
const RELEASES = new Map([
  ...['22', '24', '26'].map((release) => [release, EVERYTHING]),
  ...[
    ['20.19.0', '22.12.0', '24.0.0', '25.0.0', '26.0.0'],
    // Hooks on the importing thread come, and required modules pass hooks.
    ['22.14.0', '22.15.0'],
    // Types are erased.
    ['22.17.1', '22.18.0'],
    // Hooks on the importing thread become sound.
    ['22.22.2', '22.22.3', '24.11.0', '24.11.1', '25.1.0'],
  ].flatMap((releases) => releases.map((release) => [release, LOADING])),
]);

const wanted = process.argv.slice(2);
// It stops at the first release that fails, so that the output ends with the failures.
const failed = (wanted.length > 0 ? wanted : [...RELEASES.keys()]).find((release) => {
  const node = nodeBinary(release);
  console.log(`\n== Node ${spawnSync(node, ['--version']).stdout}`);
  const args = [join(import.meta.dirname, 'run.mjs'), ...(RELEASES.get(release) ?? EVERYTHING)];
  return spawnSync(node, args, { stdio: 'inherit' }).status !== 0;
});
if (failed) console.error(`The tests failed on Node ${failed}`);
process.exitCode = failed ? 1 : 0;
