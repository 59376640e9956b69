// The options that several commands share.

import { Option, type Command } from 'commander';
import { FORMAT_NAMES } from '../report/formats.js';
import { METRICS } from '../report/view/view.js';
import * as values from './values.js';

export function withColor(command: Command): Command {
  return command
    .option('--color', 'use colour even when not on a terminal')
    .option('--no-color', 'use no colour');
}

/** For the commands that take samples which linetick's loader had no part in. */
export function withSourceOptions(command: Command, root: string): Command {
  return command
    .optionsGroup('Sources:')
    .option('--root <folder>', `where the sources of ${root}`)
    .option(
      '--include <glob>',
      'also show the lines of this package; repeatable',
      values.repeatable(values.glob),
    );
}

export function withReportOptions(command: Command): Command {
  const printable = FORMAT_NAMES.filter((name) => name !== 'pprof');
  command
    .optionsGroup('Report:')
    .option(
      '-o, --output <file>',
      'also write a report, as .json .txt .md .html .csv .cpuprofile .speedscope.json or .pb.gz; repeatable',
      values.repeatable(values.output),
    )
    .addOption(new Option('-f, --format <name>', 'what is printed').choices(printable).default('text'))
    .option('-q, --quiet', 'print no report')
    .option('--lines <[file:]a-b,c>', 'show only these lines', values.lines)
    .option('--top <n>', 'length of the ranking', values.wholeNumber(1))
    .option('--all', 'show every line of every file, and what the system counted')
    .addOption(new Option('--sort <by>', 'order of the tables').choices(Object.keys(METRICS)))
    .option('--warn-at <time>', 'mark lines that take longer per hit with ! (default: 20ms)', values.time)
    .option('--error-at <time>', 'mark them with !! (default: 200ms)', values.time)
    .option(
      '--budget <[file:line=]time>',
      "exit 1 if the run, or that line's total with its waits, takes longer; repeatable",
      values.repeatable(values.budget),
    );
  return withColor(command);
}

export function withFileOptions(command: Command): Command {
  const globs = values.repeatable(values.glob);
  return command
    .option('--include <glob>', 'also profile these files, or this package; repeatable', globs)
    .option('--exclude <glob>', 'do not profile these files; repeatable', globs)
    .addOption(
      new Option('--tsconfig <file>', 'compile TypeScript with this tsconfig, as tsx would').env(
        'TSX_TSCONFIG_PATH',
      ),
    );
}

export function withMeasureOptions(command: Command): Command {
  return withFileOptions(command.optionsGroup('Measuring:'))
    .addOption(
      new Option(
        '--clock <name>',
        'tick: count and time cheaply; exact: time every hit; sample: no probes, and no hits',
      )
        .choices(['tick', 'exact', 'sample'])
        .default('tick'),
    )
    .option('--memory', 'measure the bytes that lines allocate and functions keep, in place of time')
    .option('--calibrate', 'run twice, for exact hits with the times of a run without probes')
    .option('--no-children', 'do not profile worker threads and child processes')
    .option('--from <time|listening>', 'record nothing until then, or until a server listens', values.from)
    .option('--timeout <time>', 'stop the script then, report, and exit 124', values.time);
}

export function withRepeatOptions(command: Command): Command {
  return command
    .option('--runs <n>', 'repeat in fresh processes; report the mean and the spread', values.wholeNumber(1))
    .option('--warmup <n>', 'first run this many times, unmeasured', values.wholeNumber(0));
}
