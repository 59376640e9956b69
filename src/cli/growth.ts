import { type Command } from 'commander';
import { resolve } from 'node:path';
import { FAILED, warn } from '../report/output/print.js';
import { UNREPORTED } from '../report/output/request.js';
import { Series } from '../supervise/processes/series.js';
import { exitLike } from '../supervise/processes/foreground.js';
import { UserError } from '../profile/errors.js';
import { count } from '../profile/numbers.js';
import type { Profile } from '../profile/types.js';
import { endingOf } from '../report/view/summary.js';
import { shareable } from '../system/home.js';
import { checkChangeOutputs, deliverChanges, withChangeOptions } from './changes.js';
import { measuring, type MeasureFlags, type ReportFlags } from './flags.js';
import { withMeasureOptions } from './options.js';
import { profileApart, targetOf } from './target.js';
import * as values from './values.js';

type Flags = MeasureFlags & ReportFlags & { sizes: number[]; at?: number; runs: number };

export function defineGrowth(command: Command): Command {
  command
    .description('say how each line grows with the size of the input')
    .argument('<script or command...>', '{n} in an argument is the size; without one, the size comes last')
    .requiredOption('--sizes <n,n,n>', 'the sizes to run at', values.sizes)
    .option('--at <size>', 'the size to project to (default: ten times the largest)', values.wholeNumber(1))
    .option('--runs <n>', 'runs at each size, of which the median counts', values.wholeNumber(1), 3)
    .passThroughOptions();
  return withMeasureOptions(withChangeOptions(command, true));
}

function withSize(words: string[], size: number): string[] {
  const hasPlace = words.some((word) => word.includes('{n}'));
  return hasPlace ? words.map((word) => word.replaceAll('{n}', String(size))) : [...words, String(size)];
}

export async function growth(words: string[], flags: Flags): Promise<void> {
  const { sizes, quiet } = flags;
  if (flags.memory) throw new UserError('growth goes by hits and time, and --memory bends time');
  if (flags.clock === 'sample') {
    throw new UserError('growth goes by hits and time, and the sample clock has no hits');
  }
  checkChangeOutputs(flags, true, resolve(words[0]));

  const runs: Profile[][] = [];
  let failed: Profile['run'] | undefined;
  // The program's output goes to stderr, because stdout is the report's.
  await Series.of(true, 2, async (series) => {
    for (const [index, size] of sizes.entries()) {
      if (!quiet) warn(`size ${count(size)}, ${index + 1} of ${sizes.length}`);
      const { results, last } = await series.repeat(flags, true, () =>
        profileApart(series, targetOf(withSize(words, size)), measuring(flags), UNREPORTED),
      );
      if (results.length > 0) runs.push(results);
      if (last.run.exitCode !== 0) failed = last.run;
      if (failed ?? series.isStopped) break;
    }
  });

  const missing =
    runs.length < sizes.length &&
    `size ${count(sizes[runs.length])} did not finish (${failed ? endingOf(failed) : 'interrupted'})`;
  if (runs.length < 2) {
    warn(`${missing}, and growth needs two that do`);
    return exitLike(failed ?? { exitCode: FAILED });
  }
  const { growthOf } = await import('../profile/changes/growth.js');
  const { at = 10 * sizes.at(-1)! } = flags;
  const result = growthOf(shareable(words), sizes.slice(0, runs.length), runs, at);
  if (missing) result.notes.unshift(`The run at ${missing}, so that size and any larger are left out.`);
  exitLike(failed ?? { exitCode: 0 }, deliverChanges(result, flags) ? 0 : FAILED);
}
