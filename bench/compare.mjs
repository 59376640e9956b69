// How often `linetick compare` is wrong about a program of one second, on a quiet machine and on a loaded one.

import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { bin, median, node, printed, scratch, table, target } from './tools.mjs';

/** The time is in a built-in, so hits cannot give the change away. */
const job = (rounds) => `require('crypto').pbkdf2Sync('a', 'b', ${Math.round(rounds)}, 32, 'sha512');`;

/** They come and go, as other programs do, and stop by themselves. */
const LOAD = `const end = Date.now() + 3600e3, parent = process.ppid, nobody = new Int32Array(new SharedArrayBuffer(4));
  while (Date.now() < end && process.ppid === parent) {
    for (const until = Date.now() + Math.random() * 3000; Date.now() < until; );
    Atomics.wait(nobody, 0, 0, Math.random() * 1500);
  }`;

export function underLoad(work) {
  const others = Array.from({ length: availableParallelism() + 1 }, () =>
    spawn(process.execPath, ['-e', LOAD]),
  );
  try {
    return work();
  } finally {
    for (const other of others) other.kill();
  }
}

/** Whether the 95% interval of ten runs of each leaves out "no change". Undefined without hyperfine. */
function hyperfine(cwd) {
  const output = join(scratch, 'hyperfine.json');
  const commands = ['../base/job.cjs', 'job.cjs'].map((path) => `"${process.execPath}" ${path}`);
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  if (
    spawnSync('hyperfine', ['-N', '--runs', '10', '--export-json', output, ...commands], { cwd, env }).error
  ) {
    return undefined;
  }
  const [before, after] = JSON.parse(readFileSync(output, 'utf8')).results;
  return Math.abs(after.mean - before.mean) > (2.1 * Math.hypot(before.stddev, after.stddev)) / Math.sqrt(10);
}

export function compare(rounds) {
  const [base, cwd] = ['base', 'tree'].map((name) => join(scratch, name));
  for (const folder of [base, cwd]) mkdirSync(folder);
  const second =
    (1000 * 1e6) / printed(['-e', `const start = Date.now(); ${job(1e6)} console.log(Date.now() - start)`]);
  writeFileSync(join(base, 'job.cjs'), job(second));
  const tries = (size) => {
    writeFileSync(join(cwd, 'job.cjs'), job(second * size));
    return Array.from({ length: rounds }, () => {
      const { ms, stdout } = node([...bin.linetick, 'compare', '--base', base, '-f', 'json', 'job.cjs'], {
        cwd,
      });
      const { verdict, changeMs } = JSON.parse(stdout);
      return { ms, ours: verdict === 'changed' && (size === 1 || changeMs > 0), theirs: hyperfine(cwd) };
    });
  };
  const results = {
    'quiet, no change': tries(1),
    'quiet, 10% slower': tries(1.1),
    ...underLoad(() => ({ 'loaded, no change': tries(1), 'loaded, 20% slower': tries(1.2) })),
  };
  const changed = (all, tool) => all.filter((each) => each[tool]).length;
  table(
    ['Case', 'compare says changed', 'median time', 'hyperfine says changed'],
    Object.entries(results).map(([name, all]) => [
      name,
      `${changed(all, 'ours')} of ${rounds}`,
      `${Math.round(median(all.map(({ ms }) => ms)) / 1000)} s`,
      all[0].theirs === undefined ? 'not installed' : `${changed(all, 'theirs')} of ${rounds}`,
    ]),
  );
  const [quiet, quietFound, loaded, loadedFound] = Object.values(results).map(
    (all) => changed(all, 'ours') / rounds,
  );
  target('compare has at most 5% false alarms', quiet <= 0.05 && loaded <= 0.05);
  target(
    'it finds 10% in nine of ten when quiet, and 20% in eight of ten when loaded',
    quietFound >= 0.9 && loadedFound >= 0.8,
  );
}
