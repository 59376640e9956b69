// Usage: npm run test:nodes -- [release...]
// Installs other releases of Node from the npm registry, and runs on each the tests of what differs there.

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { nodeBinary } from './support/install.mjs';

/** What rests on Node's loader, its inspector, its signals or V8's heap. The rest is the same on every release. */
const PER_LINE = [
  'run/loader/',
  'run/start/',
  'run/script/behaviour',
  'run/script/delegation',
  'system/built-ins',
  'system/promises',
  'run/ticker/owners',
  'run/ticker/time',
  'run/runtime/keepers',
];

/** What to run on each release. src/system/node-features.ts names the changes in Node's loader. */
const RELEASES = new Map([
  ['22', PER_LINE],
  [
    '24',
    [
      ...PER_LINE,
      'supervise/attach',
      'ways-in',
      'analysis/foreign',
      'run/script/coverage',
      'run/ticker/from',
      'supervise/processes/set-ups',
      'run/ticker/off-stack',
      'run/ticker/sample-clock',
      'instrument/generated',
      'run/ticker/endings',
      'run/runtime/memory',
    ],
  ],
  ['26', PER_LINE],
  ...[
    // The first of each line.
    [['20.19.0', '22.12.0', '24.0.0', '25.0.0', '26.0.0'], 'run/loader/modules'],
    // Hooks on the importing thread come, and required modules pass hooks.
    [['22.14.0', '22.15.0'], 'run/loader/modules'],
    // Types are erased.
    [['22.17.1', '22.18.0'], 'run/loader/typescript'],
    // Hooks on the importing thread become sound.
    [['22.22.2', '22.22.3', '24.11.0', '24.11.1', '25.1.0'], 'run/loader/compilers'],
  ].flatMap(([releases, tests]) => releases.map((release) => [release, [tests]])),
]);

const wanted = process.argv.slice(2);
// It stops at the first release that fails, so that the output ends with the failures.
const failed = (wanted.length > 0 ? wanted : [...RELEASES.keys()]).find((release) => {
  const node = nodeBinary(release);
  console.log(`\n== Node ${spawnSync(node, ['--version']).stdout}`);
  const args = [join(import.meta.dirname, 'run.mjs'), ...(RELEASES.get(release) ?? PER_LINE)];
  return spawnSync(node, args, { stdio: 'inherit' }).status !== 0;
});
if (failed) console.error(`The tests failed on Node ${failed}`);
process.exitCode = failed ? 1 : 0;
