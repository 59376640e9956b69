import { Option, type Command } from 'commander';
import { resolve } from 'node:path';
import { checkOutputs, writeOutput } from '../output/outputs.js';
import { FAILED, print, warn } from '../output/print.js';
import { UNREPORTED, type Output } from '../output/request.js';
import { Series } from '../parent/series.js';
import { exitLike } from '../parent/stand-in.js';
import { UserError } from '../profile/errors.js';
import { count } from '../profile/numbers.js';
import type { Profile } from '../profile/types.js';
import type { GrowthFormat } from '../report/changes/growth-formats.js';
import { endingOf } from '../report/view/summary.js';
import { shareable } from '../system/home.js';
import { measuring, viewOptions, type MeasureFlags } from './flags.js';
import { withColor, withMeasureOptions } from './options.js';
import { profileApart, targetOf, type Profiled } from './target.js';
import * as values from './values.js';

interface Flags extends MeasureFlags {
  sizes: number[];
  at?: number;
  runs: number;
  output?: Output[];
  format: GrowthFormat;
  quiet?: boolean;
  top?: number;
  color?: boolean;
}

const FORMATS = ['text', 'markdown', 'json', 'html'];

export function defineGrowth(command: Command): Command {
  command
    .description('say how each line grows with the size of the input')
    .argument('<script or command...>', '{n} in an argument is the size; without one, the size comes last')
    .requiredOption('--sizes <n,n,n>', 'the sizes to run at', values.sizes)
    .option('--at <size>', 'the size to project to (default: ten times the largest)', values.wholeNumber(1))
    .option('--runs <n>', 'runs at each size, of which the median counts', values.wholeNumber(1), 3)
    .option(
      '-o, --output <file>',
      'also write it, as .txt .md .json or .html; repeatable',
      values.repeatable(values.output),
    )
    .addOption(new Option('-f, --format <name>', 'what is printed').choices(FORMATS).default('text'))
    .option('-q, --quiet', 'print nothing, and show no progress')
    .option('--top <n>', 'length of the table', values.wholeNumber(1))
    .passThroughOptions();
  return withMeasureOptions(withColor(command));
}

function withSize(words: string[], size: number): string[] {
  const hasPlace = words.some((word) => word.includes('{n}'));
  return hasPlace ? words.map((word) => word.replaceAll('{n}', String(size))) : [...words, String(size)];
}

export async function growth(words: string[], flags: Flags): Promise<void> {
  const { sizes, output: outputs = [], quiet } = flags;
  if (flags.memory) throw new UserError('growth goes by hits and time, and --memory bends time');
  if (flags.clock === 'sample') {
    throw new UserError('growth goes by hits and time, and the sample clock has no hits');
  }
  const unfit = outputs.find(({ format }) => !FORMATS.includes(format));
  if (unfit) throw new UserError(`cannot write ${unfit.name}: growth writes .txt, .md, .json and .html`);
  checkOutputs(outputs, resolve(words[0]));

  const runs: Profile[][] = [];
  let failed: Profile['run'] | undefined;
  // The program's output goes to stderr, because stdout is the report's.
  await Series.of(true, 2, async (series) => {
    for (const [index, size] of sizes.entries()) {
      if (!quiet) warn(`size ${count(size)}, ${index + 1} of ${sizes.length}`);
      const { results, last } = await series.repeat<Profiled>(flags, true, () =>
        profileApart(series, targetOf(withSize(words, size)), measuring(flags), UNREPORTED),
      );
      if (results.length > 0) runs.push(results.map(({ profile }) => profile));
      if (last.exitCode !== 0) failed = last.profile.run;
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
  const { growthOf } = require('../profile/growth.js') as typeof import('../profile/growth.js');
  const { renderGrowth } =
    require('../report/changes/growth-formats.js') as typeof import('../report/changes/growth-formats.js');
  const result = growthOf(
    shareable(words),
    sizes.slice(0, runs.length),
    runs,
    flags.at ?? 10 * sizes.at(-1)!,
  );
  if (missing) result.notes.unshift(`The run at ${missing}, so that size and any larger are left out.`);
  const isPrinted = quiet || print(1, renderGrowth(result, flags.format, viewOptions(flags, 1)));
  const failures = outputs.flatMap(
    (output) =>
      writeOutput(output, () => [renderGrowth(result, output.format as GrowthFormat, { top: flags.top })]) ??
      [],
  );
  failures.forEach(warn);
  exitLike(failed ?? { exitCode: 0 }, isPrinted && failures.length === 0 ? 0 : FAILED);
}
