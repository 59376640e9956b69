import { Option, type Command } from 'commander';
import { resolve } from 'node:path';
import { namesScript } from '../launch/script.js';
import { checkOutputs } from '../output/outputs.js';
import { FAILED, print, warn } from '../output/print.js';
import type { Output } from '../output/request.js';
import { profileCommand } from '../parent/command.js';
import { profileInFreshProcess } from '../parent/fresh.js';
import { exitLike, supervise } from '../parent/supervise.js';
import { UserError, causeOf } from '../profile/errors.js';
import { count } from '../profile/numbers.js';
import type { Profile } from '../profile/types.js';
import type { GrowthFormat } from '../report/changes/growth-formats.js';
import { endingOf } from '../report/view/summary.js';
import { writeAtomically } from '../system/atomic-write.js';
import { withoutHome } from '../system/home.js';
import { measuring, viewOptions, withColor, withMeasureOptions, type MeasureFlags } from './options.js';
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

/** The program's output goes to stderr, because stdout is the report's. */
function profileAt(size: number, given: string[], flags: Flags, onStop: () => void): Promise<Profile> {
  const hasPlace = given.some((word) => word.includes('{n}'));
  const words = hasPlace
    ? given.map((word) => word.replaceAll('{n}', String(size)))
    : [...given, String(size)];
  const options = { onStop, stdout: 2 };
  if (!namesScript(words[0])) return profileCommand(words, measuring(flags), undefined, options);
  const request = { script: { file: words[0] }, args: words.slice(1), measuring: measuring(flags) };
  return profileInFreshProcess(request, (args) => supervise(process.execPath, args, options));
}

export async function growth(words: string[], flags: Flags): Promise<void> {
  const { sizes, output: outputs = [], quiet } = flags;
  if (flags.memory) throw new UserError('growth goes by hits and time, and --memory bends time');
  const unfit = outputs.find(({ format }) => !FORMATS.includes(format));
  if (unfit) throw new UserError(`cannot write ${unfit.name}: growth writes .txt, .md, .json and .html`);
  checkOutputs(outputs, resolve(words[0]));

  const runs: Profile[][] = [];
  let failed: Profile['run'] | undefined;
  let isStopped = false;
  for (const [index, size] of sizes.entries()) {
    if (!quiet) warn(`size ${count(size)}, ${index + 1} of ${sizes.length}`);
    const profiles: Profile[] = [];
    while (profiles.length < flags.runs && !failed && !isStopped) {
      const profile = await profileAt(size, words, flags, () => (isStopped = true));
      if (profile.run.exitCode === 0) profiles.push(profile);
      else failed = profile.run;
    }
    if (profiles.length > 0) runs.push(profiles);
    if (failed ?? isStopped) break;
  }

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
    words.map(withoutHome),
    sizes.slice(0, runs.length),
    runs,
    flags.at ?? 10 * sizes.at(-1)!,
  );
  if (missing) result.notes.unshift(`The run at ${missing}, so that size and any larger are left out.`);
  let isDelivered = quiet || print(1, renderGrowth(result, flags.format, viewOptions(flags, 1)));
  for (const { name, path, format } of outputs) {
    try {
      writeAtomically(path, [renderGrowth(result, format as GrowthFormat, { top: flags.top })]);
    } catch (error) {
      warn(`cannot write ${name}: ${causeOf(error)}`);
      isDelivered = false;
    }
  }
  exitLike(failed ?? { exitCode: 0 }, isDelivered ? 0 : FAILED);
}
