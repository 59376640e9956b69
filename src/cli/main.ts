#!/usr/bin/env -S node --stack-size=2952
// The flag above is STACK_FLAG, which system/engine.ts explains.

import { Command } from 'commander';
import { defineDiff, diff } from './diff.js';
import { fail, withOurErrors } from './failure.js';
import { defineReport, report } from './report.js';
import { defineRun, run } from './run.js';
import { defineTime, time } from './time.js';

const EXAMPLES = `
Examples:
  linetick job.ts 100                  profile job.ts, with its argument
  linetick -o report.html job.ts       and write a page to share
  linetick --include marked build.js   also profile a package
  linetick report -f markdown          the last run, to paste into an issue`;

const { version } = require('../../package.json') as { version: string };
let outcome: (() => void) | Promise<void> | undefined;

function perform(command: Command, action: (words: string[], flags: never) => typeof outcome): Command {
  return command.action(() => {
    outcome = action(command.args, command.opts<never>());
  });
}

const program = withOurErrors(new Command('linetick'))
  .description('Shows the time and the hit count of every line of a JavaScript or TypeScript script.')
  .usage('[run] [options] <script> [args...]')
  .version(version)
  .enablePositionalOptions();
const runCommand = perform(defineRun(program.command('run')), run);
perform(defineReport(program.command('report')), report);
perform(defineDiff(program.command('diff')), diff);
perform(defineTime(program.command('time')), time);
program.addHelpText(
  'after',
  () =>
    `\n${runCommand
      .helpInformation()
      .replace(/^[^]*?(?=Arguments:)/, '')
      .replace('Options:', 'Options of run:')}${EXAMPLES}`,
);

// With a default command, commander would take a `--help` that is meant for the script.
const words = process.argv.slice(2);
const namesCommand =
  words.length === 0 || /^(run|report|diff|time|help|-h|--help|-V|--version)$/.test(words[0]);
try {
  program.parse(namesCommand ? words : ['run', ...words], { from: 'user' });
} catch (error) {
  fail(error);
}
if (typeof outcome === 'function') outcome();
else outcome?.catch(fail);
