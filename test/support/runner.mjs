// Runs test files side by side, and then each test that missed its times alone. timed.mjs says which those are.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';

const TURNS_ALONE = 2;

/** Returns whether all passed. */
export function runTests(files, flags, { env = process.env, stdio = 'inherit' } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'linetick-test-'));
  const list = join(folder, 'waiting');

  function passes(args, turnsLeft) {
    writeFileSync(list, '');
    const { status } = spawnSync(process.execPath, ['--test', '--test-reporter=spec', ...args], {
      stdio,
      // With LINETICK_STRICT, the analysis throws if its sums do not agree.
      env: { ...env, LINETICK_STRICT: '1', TEST_WAITING_LIST: turnsLeft > 0 ? list : '' },
    });
    const waiting = readFileSync(list, 'utf8').split('\n').filter(Boolean).map(JSON.parse);
    const alone = ({ file, name }) => [
      `--test-name-pattern=^${name.trim().replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')}$`,
      file,
    ];
    return status === 0 && waiting.every((each) => passes(alone(each), turnsLeft - 1));
  }

  // One more than there are cores, since many tests spend their time asleep.
  const havePassed = passes(
    [`--test-concurrency=${availableParallelism() + 1}`, ...flags, ...files],
    TURNS_ALONE,
  );
  rmSync(folder, { recursive: true });
  return havePassed;
}
