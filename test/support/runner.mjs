// Runs test files side by side, and then each test that missed its times alone. timed.mjs says which those are.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';

/** Returns whether all passed. */
export function runTests(files, flags, { env = process.env, stdio = 'inherit' } = {}) {
  const passes = (args, list) =>
    spawnSync(process.execPath, ['--test', '--test-reporter=spec', ...args], {
      stdio,
      env: { ...env, TEST_WAITING_LIST: list },
    }).status === 0;

  const folder = mkdtempSync(join(tmpdir(), 'linetick-test-'));
  const list = join(folder, 'waiting');
  writeFileSync(list, '');
  // One more than there are cores, since many tests spend their time asleep.
  const havePassed = passes([`--test-concurrency=${availableParallelism() + 1}`, ...flags, ...files], list);
  const waiting = readFileSync(list, 'utf8').split('\n').filter(Boolean);
  rmSync(folder, { recursive: true });

  const passesAlone = ({ file, name }) =>
    passes([`--test-name-pattern=^${name.trim().replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')}$`, file], '');
  return havePassed && waiting.every((line) => passesAlone(JSON.parse(line)));
}
