import type { Command } from 'commander';
import { resolve } from 'node:path';
import { deliver } from '../report/output/deliver.js';
import { findLastRun } from '../report/output/last-run.js';
import { checkOutputs } from '../report/output/outputs.js';
import type { Sources } from '../report/output/read-profile.js';
import { sumProfiles } from '../profile/combine.js';
import { UserError, causeOf } from '../profile/errors.js';
import { reporting, type ReportFlags } from './flags.js';
import { withReportOptions, withSourceOptions } from './options.js';

export function defineReport(command: Command): Command {
  command
    .description('show a saved profile, a .cpuprofile, or the last run')
    .argument('[profile.json...]', 'several are added up');
  return withReportOptions(withSourceOptions(command, 'a .cpuprofile are (default: here)'));
}

function lastRun(): { path: string; cwd?: string } {
  let found;
  try {
    found = findLastRun();
  } catch (error) {
    throw new UserError(`there is no last run, because the cache cannot be used: ${causeOf(error)}`);
  }
  if (!found) throw new UserError('there is no last run; profile a script first, or name a saved profile');
  if (found.isOwn) return found;
  throw new UserError(
    `this project has no last run; the latest is from ${found.cwd}, so run \`linetick report\` there`,
  );
}

export async function report(paths: string[], flags: ReportFlags & Sources): Promise<void> {
  const { readProfileFile } = await import('../report/output/read-profile.js');
  const wanted = reporting(flags, 1, false);
  const last = paths.length === 0 ? lastRun() : undefined;
  wanted.view.cwd = resolve(flags.root ?? last?.cwd ?? '.');
  checkOutputs(wanted.outputs);
  const profiles = (last ? [last.path] : paths).map((path) => readProfileFile(path, flags));
  process.exitCode = deliver(sumProfiles(profiles), wanted, 1);
}
