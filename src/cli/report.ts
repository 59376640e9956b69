import type { Command } from 'commander';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { deliver } from '../output/deliver.js';
import { checkOutputs, lastRunPath } from '../output/outputs.js';
import type { Sources } from '../output/read-profile.js';
import { sumProfiles } from '../profile/combine.js';
import { UserError, causeOf } from '../profile/errors.js';
import { reporting, withReportOptions, withSourceOptions, type ReportFlags } from './options.js';

export function defineReport(command: Command): Command {
  command
    .description('show a saved profile, a .cpuprofile, or the last run')
    .argument('[profile.json...]', 'several are added up');
  return withReportOptions(withSourceOptions(command, 'a .cpuprofile are (default: here)'));
}

function lastRun(): string {
  try {
    if (existsSync(lastRunPath())) return lastRunPath();
  } catch (error) {
    throw new UserError(`there is no last run, because the cache cannot be used: ${causeOf(error)}`);
  }
  throw new UserError('there is no last run; profile a script first, or name a saved profile');
}

export function report(paths: string[], flags: ReportFlags & Sources): undefined {
  const { readProfileFile } =
    require('../output/read-profile.js') as typeof import('../output/read-profile.js');
  const wanted = reporting(flags, 1, false);
  if (flags.root) wanted.view.cwd = resolve(flags.root);
  checkOutputs(wanted.outputs);
  const profiles = (paths.length > 0 ? paths : [lastRun()]).map((path) => readProfileFile(path, flags));
  process.exitCode = deliver(sumProfiles(profiles), wanted, 1);
}
