// What the shared options ask for, once commander has read them.

import {
  measuringOf,
  type Budget,
  type Measuring,
  type Output,
  type Reporting,
} from '../report/output/request.js';
import type { FormatName } from '../report/formats.js';
import type { ViewOptions } from '../report/view/view.js';
import { detectTerminal, linkScheme } from '../system/terminal.js';

export interface ReportFlags extends Pick<ViewOptions, 'lines' | 'top' | 'all' | 'sort' | 'color'> {
  output?: Output[];
  format: FormatName;
  quiet?: boolean;
  warnAt?: number;
  errorAt?: number;
  budget?: Budget[];
}

export type MeasureFlags = Parameters<typeof measuringOf>[0] & { timeout?: number };

/** `fd` is where the report is printed. */
export function reporting(flags: ReportFlags, fd: 1 | 2, isRun: boolean): Reporting {
  const { lines, top, all, sort, warnAt: warnAtMs, errorAt: errorAtMs } = flags;
  const { color, columns } = detectTerminal(fd);
  const terminal = { color: flags.color ?? color, columns, links: linkScheme(fd) };
  return {
    print: flags.quiet ? undefined : flags.format,
    view: { lines, top, all, sort, warnAtMs, errorAtMs, ...terminal, cwd: process.cwd() },
    outputs: flags.output ?? [],
    budgets: flags.budget ?? [],
    savesLastRun: isRun,
    warnsOfMisses: isRun && flags.quiet,
  };
}

export const measuring = (flags: MeasureFlags): Measuring =>
  measuringOf({ ...flags, timeoutMs: flags.timeout });
