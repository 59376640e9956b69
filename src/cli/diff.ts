import { type Command } from 'commander';
import { resolve } from 'node:path';
import { FAILED, warn } from '../report/output/print.js';
import type { Sources } from '../report/output/read-profile.js';
import type { Diff } from '../profile/changes/diff.js';
import { UserError } from '../profile/errors.js';
import type { Place } from '../profile/types.js';
import { judged, type Gates } from '../report/changes/gates.js';
import { checkChangeOutputs, deliverChanges, withChangeOptions } from './changes.js';
import type { ReportFlags } from './flags.js';
import { withSourceOptions } from './options.js';
import * as values from './values.js';

export type DiffFlags = Gates & ReportFlags;

/** The options that `compare` has too. */
export function withDiffOptions(command: Command): Command {
  return withChangeOptions(command, false)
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

export function deliverDiff(changes: Diff, flags: DiffFlags): void {
  const gated = { ...changes, ...judged(changes, flags) };
  const { failed = [], unjudged = [] } = gated;
  const isWhole = deliverChanges(gated, flags);
  [...failed, ...unjudged].forEach(warn);
  process.exitCode = !isWhole ? FAILED : failed.length > 0 ? 1 : unjudged.length > 0 ? FAILED : 0;
}

export async function diff(paths: string[], flags: DiffFlags & Sources & { per?: Place }): Promise<void> {
  const { readProfileFile } = await import('../report/output/read-profile.js');
  const { diffProfiles } = await import('../profile/changes/diff.js');
  const { diffPer } = await import('../profile/changes/diff-per.js');
  const [before, after] = paths.map((path) => readProfileFile(path, flags));
  const overwritten = flags.output?.find(({ path }) => paths.some((each) => resolve(each) === path));
  if (overwritten) throw new UserError(`cannot write ${overwritten.name}: it is one of the two profiles`);
  checkChangeOutputs(flags, false);
  deliverDiff(flags.per ? diffPer(before, after, flags.per) : diffProfiles(before, after), flags);
}
