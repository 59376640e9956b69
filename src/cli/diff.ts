import { Option, type Command } from 'commander';
import { FAILED, print } from '../output/print.js';
import type { Sources } from '../output/read-profile.js';
import type { DiffFormat } from '../report/changes/diff-formats.js';
import { viewOptions, withColor, withSourceOptions } from './options.js';
import { wholeNumber } from './values.js';

interface Flags extends Sources {
  format: DiffFormat;
  top?: number;
  color?: boolean;
}

export function defineDiff(command: Command): Command {
  command
    .description('compare two saved profiles, or two .cpuprofiles')
    .argument('<before.json>')
    .argument('<after.json>')
    .addOption(
      new Option('-f, --format <name>', 'what is printed')
        .choices(['text', 'markdown', 'json'])
        .default('text'),
    )
    .option('--top <n>', 'length of the tables', wholeNumber(1));
  return withSourceOptions(withColor(command), 'a .cpuprofile are (default: here)');
}

export function diff([before, after]: string[], flags: Flags): undefined {
  const { readProfileFile } =
    require('../output/read-profile.js') as typeof import('../output/read-profile.js');
  const { diffProfiles } = require('../profile/diff.js') as typeof import('../profile/diff.js');
  const { renderDiff } =
    require('../report/changes/diff-formats.js') as typeof import('../report/changes/diff-formats.js');
  const changes = diffProfiles(readProfileFile(before, flags), readProfileFile(after, flags));
  if (!print(1, renderDiff(changes, flags.format, viewOptions(flags, 1)))) process.exitCode = FAILED;
}
