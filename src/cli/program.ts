import { Command } from 'commander';
import { useEarlyStart } from '../run/start/start.js';
import type { TickerThread } from '../run/start/ticker-thread.js';
import { attach, defineAttach } from './attach.js';
import { compare, defineCompare } from './compare.js';
import { defineDiff, diff } from './diff.js';
import { fail, withOurErrors } from './failure.js';
import { defineGrowth, growth } from './growth.js';
import { takeNodeFlags, type Launch } from './node-flags.js';
import { defineReport, report } from './report.js';
import { defineRun, run } from './run.js';
import { defineTime, time } from './time.js';

const EXAMPLES = `
Examples:
  linetick job.ts 100                  profile job.ts, with its argument
  linetick npm test                    or any command that starts Node
  linetick -o report.html job.ts       and write a page to share
  linetick --include marked build.js   also profile a package
  linetick compare job.ts              did my change since HEAD help?
  linetick report -f markdown          the last run, to paste into an issue`;

const { version } = require('../../package.json') as { version: string };
let launch: Launch;
let outcome: (() => void) | Promise<void> | undefined;

function perform(command: Command, action: (words: string[], flags: never) => typeof outcome): Command {
  return command.action(() => {
    outcome = action(command.args, command.opts<never>());
  });
}

const program = withOurErrors(new Command('linetick'))
  .description('Shows the time and the hit count of every line of a JavaScript or TypeScript script.')
  .usage('[run] [options] <script or command> [args...]')
  .version(version)
  .enablePositionalOptions();
const runCommand = perform(defineRun(program.command('run')), (words, flags) => run(words, flags, launch));
perform(defineReport(program.command('report')), report);
perform(defineDiff(program.command('diff')), diff);
perform(defineCompare(program.command('compare')), compare);
perform(defineGrowth(program.command('growth')), growth);
perform(defineAttach(program.command('attach')), attach);
perform(defineTime(program.command('time')), time);
program.addHelpText(
  'after',
  () =>
    `\n${runCommand
      .helpInformation()
      .replace(/^[^]*?(?=Arguments:)/, '')
      .replace('Options:', 'Options of run:')}${EXAMPLES}`,
);

/** Call this from the top level: a script runs inside it. */
export function main(words: string[], ticker: TickerThread | undefined, keepCode: () => void): void {
  useEarlyStart(ticker, keepCode);
  // With a default command, commander would take a `--help` that is meant for the script.
  const namesCommand =
    words.length === 0 ||
    /^(run|report|diff|compare|growth|attach|time|help|-h|--help|-V|--version)$/.test(words[0]);
  try {
    const isRun = !namesCommand || words[0] === 'run';
    if (isRun) launch = takeNodeFlags(runCommand, words.slice(Number(namesCommand)));
    program.parse(isRun ? ['run', ...launch.words] : words, { from: 'user' });
  } catch (error) {
    fail(error);
  }
  if (typeof outcome === 'function') outcome();
  else outcome?.catch(fail);
}
