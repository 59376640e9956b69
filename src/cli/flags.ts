// What the shared options ask for, once commander has read them.
import {
  measuringOf,
  type Budget,
  type Measuring,
  type Output,
  type Reporting,
} from '../report/output/request.js';
import type { Clock, From } from '../profile/types.js';
import type { FormatName } from '../report/formats.js';
import type { Metric, ViewOptions } from '../report/view/view.js';
import { detectTerminal, linkScheme } from '../system/terminal.js';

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

/** `fd` is where the report is printed. */
function viewOptions(flags: Partial<ReportFlags>, fd: 1 | 2): ViewOptions {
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

export const measuring = (flags: MeasureFlags): Measuring =>
  measuringOf({ ...flags, timeoutMs: flags.timeout });
