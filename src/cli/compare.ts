import type { Command } from 'commander';
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Base } from '../supervise/compare/base.js';
import { takeTurns } from '../supervise/compare/turns.js';
import { warn } from '../report/output/print.js';
import { UNREPORTED } from '../report/output/request.js';
import { Watchdog } from '../supervise/processes/watchdog.js';
import { Series } from '../supervise/processes/series.js';
import { exitLike } from '../supervise/processes/foreground.js';
import { UserError } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import { STOP_SIGNALS } from '../system/processes.js';
import { makeScratchFolder } from '../system/scratch.js';
import { checkChangeOutputs } from './changes.js';
import { withFileOptions } from './options.js';
import { deliverDiff, withDiffOptions, type DiffFlags } from './diff.js';
import { measuring, type MeasureFlags } from './flags.js';
import { profileApart, targetOf } from './target.js';
import * as values from './values.js';

interface Flags extends DiffFlags, Pick<MeasureFlags, 'include' | 'exclude' | 'tsconfig'> {
  base: string;
  setup?: string;
  maxTime?: number;
}

export function defineCompare(command: Command): Command {
  command
    .description('run the base and the working tree in turns, and say what changed')
    .argument('<script or command...>')
    .option('--base <git ref or folder>', 'what to compare with', 'HEAD')
    .option('--setup <command>', "install and build the base with this, as in 'npm ci && npm run build'")
    .option(
      '--max-time <time>',
      'the most time to spend on the verdict, and on one run (default: 50s)',
      values.time,
    )
    .passThroughOptions();
  return withDiffOptions(withFileOptions(command));
}

async function setUp(command: string, base: Base, series: Series): Promise<void> {
  const { status, signal } = spawnSync(command, { ...base.side, shell: true, stdio: ['ignore', 2, 2] });
  await nextTurn();
  if (status === 0 || series.isStopped) return;
  throw new UserError(
    `--setup failed in the base (${signal ?? `exit ${status}`}), where it must install what it needs`,
  );
}

export async function compare(words: string[], flags: Flags): Promise<void> {
  checkChangeOutputs(flags, false);
  const { setup } = flags;
  const base = new Base(flags.base, words, setup !== undefined);
  const scratch = makeScratchFolder();
  const folders = base.isCopy ? [scratch, base.root] : [scratch];
  // It removes them if this process is killed.
  const watchdog = new Watchdog(['sh', '-c', 'rm -rf "$1" "$2"', 'linetick', scratch, folders.at(-1)!]);
  watchdog.guard(process.pid);
  const logs = ['stdout', 'stderr'].map((name) => join(scratch, name));
  let signal = 'SIGINT';
  const diff = await Series.of(true, logs, async (series) => {
    // A signal must not end this process before the base has been removed.
    const stop = (name: string): void => void ([signal, series.isStopped] = [name, true]);
    for (const name of STOP_SIGNALS) process.on(name, stop);
    try {
      await base.prepare(scratch, setup === undefined ? undefined : () => setUp(setup, base, series));
      await nextTurn();
      if (series.isStopped) return undefined;
      const profile = (own: string[]): Promise<Profile> =>
        profileApart(series, targetOf(own), measuring(flags), UNREPORTED);
      return await takeTurns({ ...flags, series, base, words, logs, profile });
    } finally {
      for (const folder of folders) rmSync(folder, { recursive: true, force: true });
      watchdog.dismiss();
      for (const name of STOP_SIGNALS) process.off(name, stop);
    }
  });
  if (diff) return deliverDiff(diff, flags);
  warn('the comparison was stopped before it had a verdict');
  exitLike({ exitCode: null, signal });
}
