// What `diff`, `compare` and `growth` have in common: how their answer is asked for, saved and printed.

import { Option, type Command } from 'commander';
import { publish } from '../report/output/deliver.js';
import { checkOutputs } from '../report/output/outputs.js';
import { warn } from '../report/output/print.js';
import type { Diff } from '../profile/changes/diff.js';
import { UserError } from '../profile/errors.js';
import type { Growth } from '../profile/changes/growth.js';
import type * as Formats from '../report/changes/formats.js';
import { reporting, type ReportFlags } from './flags.js';
import { withColor } from './options.js';
import * as values from './values.js';

const formatsOf = (hasPage: boolean): string[] => ['text', 'markdown', 'json', ...(hasPage ? ['html'] : [])];
const suffixesOf = (hasPage: boolean): string =>
  hasPage ? '.txt, .md, .json or .html' : '.txt, .md or .json';

export function withChangeOptions(command: Command, hasPage: boolean): Command {
  return withColor(command)
    .addOption(
      new Option('-f, --format <name>', 'what is printed').choices(formatsOf(hasPage)).default('text'),
    )
    .option(
      '-o, --output <file>',
      `also write it, as ${suffixesOf(hasPage)}; repeatable`,
      values.repeatable(values.output),
    )
    .option('-q, --quiet', 'print nothing, and show no progress')
    .option('--top <n>', 'length of the tables', values.wholeNumber(1));
}

export function checkChangeOutputs({ output = [] }: ReportFlags, hasPage: boolean, script?: string): void {
  const unfit = output.find(({ format }) => !formatsOf(hasPage).includes(format));
  if (unfit) {
    throw new UserError(`cannot write ${unfit.name}: this answer is written as ${suffixesOf(hasPage)}`);
  }
  checkOutputs(output, script);
}

/** Returns whether all of it could be written. */
export function deliverChanges(changes: Diff | Growth, flags: ReportFlags): boolean {
  const { renderChanges } = require('../report/changes/formats.js') as typeof Formats;
  const { failures, isWhole } = publish(
    (format, view) => renderChanges(changes, format, view),
    reporting(flags, 1, false),
    1,
  );
  failures.forEach(warn);
  return isWhole;
}
