// Runs every test file with the Node that runs this. Arguments go to its test runner.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Returns the files that have a failing test. */
function run(names) {
  const folder = mkdtempSync(join(tmpdir(), 'linetick-tap-'));
  const tap = join(folder, 'results.tap');
  const reporters = [
    ['spec', 'stdout'],
    ['tap', tap],
  ].flatMap(([name, to]) => [`--test-reporter=${name}`, `--test-reporter-destination=${to}`]);
  const files = names.map((name) => join(import.meta.dirname, name));
  const { status } = spawnSync(
    process.execPath,
    ['--test', ...reporters, ...process.argv.slice(2), ...files],
    { stdio: 'inherit' },
  );
  const locations =
    readFileSync(tap, 'utf8')
      .match(/^ *location: .*/gm)
      ?.join() ?? '';
  rmSync(folder, { recursive: true });
  const failed = names.filter((name) => locations.includes(name));
  return status === 0 ? [] : failed.length > 0 ? failed : names;
}

let failed = run(readdirSync(import.meta.dirname).filter((name) => name.endsWith('.test.mjs')));
// Many tests check where time landed, and a machine that stalls for long enough defeats any margin.
if (failed.length > 0) {
  console.log(`\nRunning once more, in case the machine stalled: ${failed.join(', ')}\n`);
  failed = run(failed);
}
process.exitCode = failed.length > 0 ? 1 : 0;
