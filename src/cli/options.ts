// The options that several commands share.

import { Option, type Command } from 'commander';
import { modeOf, type Budget, type Measuring, type Output, type Reporting } from '../output/request.js';
import type { Clock, From } from '../profile/types.js';
import { FORMAT_NAMES, type FormatName } from '../report/formats.js';
import { METRICS, type Metric, type ViewOptions } from '../report/view/view.js';
import { detectTerminal, linkScheme } from '../system/terminal.js';
import * as values from './values.js';

export interface ReportFlags {
  output?: Output[];
  format: FormatName;
  quiet?: boolean;
  lines?: string;
  top?: number;
  all?: boolean;
  sort?: Metric;
  warnAt?: number;
  errorAt?: number;
  budget?: Budget[];
  color?: boolean;
}

export interface MeasureFlags {
  include?: string[];
  exclude?: string[];
  clock: Clock;
  memory?: boolean;
  calibrate?: boolean;
  children: boolean;
  timeout?: number;
  from?: From;
  tsconfig?: string;
}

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
      "exit 1 if the run, or that line's total, takes longer; repeatable",
      values.repeatable(values.budget),
    );
  return withColor(command);
}

export function withMeasureOptions(command: Command): Command {
  return command
    .optionsGroup('Measuring:')
    .option(
      '--include <glob>',
      'also profile these files, or this package; repeatable',
      values.repeatable(values.glob),
    )
    .option('--exclude <glob>', 'do not profile these files; repeatable', values.repeatable(values.glob))
    .addOption(
      new Option(
        '--clock <name>',
        'tick: count and time cheaply; exact: time every hit; sample: no probes, and no hits',
      )
        .choices(['tick', 'exact', 'sample'])
        .default('tick'),
    )
    .addOption(
      new Option('--tsconfig <file>', 'compile TypeScript with this tsconfig, as tsx would').env(
        'TSX_TSCONFIG_PATH',
      ),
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

/** `fd` is where the report is printed. */
export function viewOptions(flags: Partial<ReportFlags>, fd: 1 | 2): ViewOptions {
  const { lines, top, all, sort, warnAt, errorAt } = flags;
  const { color, columns } = detectTerminal(fd);
  return {
    lines,
    top,
    all,
    sort,
    warnAtMs: warnAt,
    errorAtMs: errorAt,
    color: flags.color ?? color,
    columns,
    links: linkScheme(fd),
    cwd: process.cwd(),
  };
}

export function reporting(flags: ReportFlags, fd: 1 | 2, isRun: boolean): Reporting {
  const { quiet, format, output = [], budget = [] } = flags;
  return {
    print: quiet ? undefined : format,
    view: viewOptions(flags, fd),
    outputs: output,
    budgets: budget,
    savesLastRun: isRun,
    warnsOfMisses: isRun && quiet,
  };
}

export function measuring({
  clock,
  memory,
  calibrate,
  include = [],
  exclude = [],
  children,
  timeout,
  from,
  tsconfig,
}: MeasureFlags): Measuring {
  return {
    mode: modeOf({ clock, memory, calibrate }),
    calibrate,
    include,
    exclude,
    children,
    timeoutMs: timeout,
    from,
    tsconfig,
  };
}
