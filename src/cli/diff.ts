import { Option, type Command } from 'commander';
import { resolve } from 'node:path';
import { checkOutputs, writeOutput } from '../output/outputs.js';
import { FAILED, print, warn } from '../output/print.js';
import type { Sources } from '../output/read-profile.js';
import type { Output } from '../output/request.js';
import type { Diff } from '../profile/diff.js';
import { UserError } from '../profile/errors.js';
import type { Place } from '../profile/types.js';
import type { DiffFormat } from '../report/changes/diff-formats.js';
import { judged, type Gates } from '../report/changes/gates.js';
import { viewOptions } from './flags.js';
import { withColor, withSourceOptions } from './options.js';
import * as values from './values.js';

export interface DiffFlags extends Gates {
  format: DiffFormat;
  output?: Output[];
  quiet?: boolean;
  top?: number;
  color?: boolean;
}

const FORMATS = ['text', 'markdown', 'json'];

/** The options that `compare` has too. */
export function withDiffOptions(command: Command): Command {
  command
    .addOption(new Option('-f, --format <name>', 'what is printed').choices(FORMATS).default('text'))
    .option(
      '-o, --output <file>',
      'also write it, as .txt .md or .json; repeatable',
      values.repeatable(values.output),
    )
    .option('-q, --quiet', 'print nothing, and show no progress')
    .option('--top <n>', 'length of the tables', values.wholeNumber(1))
    .option(
      '--fail-if-slower <percent>',
      'exit 1 if it is slower by more than this, beyond the noise',
      values.percent,
    )
    .option(
      '--fail-if-more-hits <percent>',
      "exit 1 if all lines' hits together grew by more than this",
      values.percent,
    );
  return withColor(command);
}

export function defineDiff(command: Command): Command {
  command
    .description('compare two saved profiles, or two .cpuprofiles')
    .argument('<before.json>')
    .argument('<after.json>')
    .option(
      '--per <file:line>',
      "compare by one hit of this line, such as a request handler's first",
      values.place,
    );
  return withSourceOptions(withDiffOptions(command), 'a .cpuprofile are (default: here)');
}

export function checkDiffOutputs({ output = [] }: DiffFlags): void {
  const unfit = output.find(({ format }) => !FORMATS.includes(format));
  if (unfit) throw new UserError(`cannot write ${unfit.name}: a comparison is written as .txt, .md or .json`);
  checkOutputs(output);
}

export function deliverDiff(changes: Diff, flags: DiffFlags): undefined {
  const { renderDiff } =
    require('../report/changes/diff-formats.js') as typeof import('../report/changes/diff-formats.js');
  const gated = { ...changes, ...judged(changes, flags) };
  const { failed = [], unjudged = [] } = gated;
  const failures = (flags.output ?? []).flatMap(
    (output) =>
      writeOutput(output, () => [renderDiff(gated, output.format as DiffFormat, { top: flags.top })]) ?? [],
  );
  const isPrinted = flags.quiet || print(1, renderDiff(gated, flags.format, viewOptions(flags, 1)));
  [...failed, ...unjudged, ...failures].forEach(warn);
  process.exitCode =
    !isPrinted || failures.length > 0 ? FAILED : failed.length > 0 ? 1 : unjudged.length > 0 ? FAILED : 0;
}

export function diff(paths: string[], flags: DiffFlags & Sources & { per?: Place }): undefined {
  const { readProfileFile } =
    require('../output/read-profile.js') as typeof import('../output/read-profile.js');
  const { diffProfiles } = require('../profile/diff.js') as typeof import('../profile/diff.js');
  const { diffPer } = require('../profile/diff-per.js') as typeof import('../profile/diff-per.js');
  const [before, after] = paths.map((path) => readProfileFile(path, flags));
  const overwritten = flags.output?.find(({ path }) => paths.some((each) => resolve(each) === path));
  if (overwritten) throw new UserError(`cannot write ${overwritten.name}: it is one of the two profiles`);
  checkDiffOutputs(flags);
  deliverDiff(flags.per ? diffPer(before, after, flags.per) : diffProfiles(before, after), flags);
}
