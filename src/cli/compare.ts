import type { Command } from 'commander';
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { prepareBase } from '../compare/base.js';
import { inFolder, takeTurns } from '../compare/turns.js';
import { warn } from '../output/print.js';
import { UNREPORTED } from '../output/request.js';
import { Series } from '../parent/series.js';
import { exitLike } from '../parent/stand-in.js';
import type { Diff } from '../profile/diff.js';
import { UserError } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import { STOP_SIGNALS } from '../system/processes.js';
import { makeScratchFolder } from '../system/scratch.js';
import { checkDiffOutputs, deliverDiff, withDiffOptions, type DiffFlags } from './diff.js';
import { measuring } from './flags.js';

import { profileApart, targetOf } from './target.js';
import * as values from './values.js';

interface Flags extends DiffFlags {
  base: string;
  setup?: string;
  maxTime?: number;
  include?: string[];
  exclude?: string[];
  tsconfig?: string;
}

/** With the two profiled runs after it, a program of one second is compared within a minute. */
const DEFAULT_MS = 50_000;

export function defineCompare(command: Command): Command {
  command
    .description('run the base and the working tree in turns, and say what changed')
    .argument('<script or command...>')
    .option('--base <git ref or folder>', 'what to compare with', 'HEAD')
    .option('--setup <command>', 'run this in the base first, which then borrows no node_modules')
    .option('--max-time <time>', 'the most time to spend on the verdict (default: 50s)', values.time)
    .option(
      '--include <glob>',
      'also compare the lines of this package; repeatable',
      values.repeatable(values.glob),
    )
    .option(
      '--exclude <glob>',
      'do not compare the lines of these files; repeatable',
      values.repeatable(values.glob),
    )
    .option('--tsconfig <file>', 'compile TypeScript with this tsconfig, as tsx would')
    .passThroughOptions();
  return withDiffOptions(command);
}

async function compareIn(
  scratch: string,
  series: Series,
  logs: string[],
  words: string[],
  flags: Flags,
): Promise<Diff | undefined> {
  const { base: name, setup, quiet, failIfSlower, maxTime = DEFAULT_MS } = flags;
  const base = prepareBase(name, words, scratch, setup !== undefined);
  if (setup) {
    const { status, signal } = spawnSync(setup, { cwd: base.cwd, shell: true, stdio: ['ignore', 2, 2] });
    await nextTurn();
    if (status !== 0 && !series.isStopped) {
      throw new UserError(`--setup failed in the base (${signal ?? `exit ${status}`})`);
    }
  }
  await nextTurn();
  if (series.isStopped) return undefined;
  const sides: Parameters<typeof takeTurns>[0]['sides'] = [base, { cwd: process.cwd(), words }];
  const limit = failIfSlower === undefined ? undefined : 1 + failIfSlower / 100;
  const taken = await takeTurns({ ...flags, series, sides, name, logs, maxTime, limit });
  if (!taken) return undefined;

  if (!quiet) warn('profiling each side once, to find the lines');
  const profiles: Profile[] = [];
  for (const side of sides) {
    const asked = measuring({ ...flags, clock: 'tick', children: true });
    const { profile } = await inFolder(side.cwd, () =>
      profileApart(series, targetOf(side.words), asked, UNREPORTED),
    );
    if (series.isStopped) return undefined;
    profiles.push(profile);
  }
  profiles[0].run.command = profiles[1].run.command;
  const { diffOfPairs } = require('../profile/diff-pairs.js') as typeof import('../profile/diff-pairs.js');
  return diffOfPairs(profiles, name, taken, limit);
}

export async function compare(words: string[], flags: Flags): Promise<void> {
  checkDiffOutputs(flags);
  const scratch = makeScratchFolder();
  const logs = ['stdout', 'stderr'].map((name) => join(scratch, name));
  let signal = 'SIGINT';
  const diff = await Series.of(true, logs, (series) => {
    // A signal must not end this process before the base has been removed.
    const stop = (name: string): void => void ([signal, series.isStopped] = [name, true]);
    for (const name of STOP_SIGNALS) process.on(name, stop);
    return compareIn(scratch, series, logs, words, flags).finally(() => {
      rmSync(scratch, { recursive: true, force: true });
      for (const name of STOP_SIGNALS) process.off(name, stop);
    });
  });
  if (diff) return deliverDiff(diff, flags);
  warn('the comparison was stopped before it had a verdict');
  exitLike({ exitCode: null, signal });
}
