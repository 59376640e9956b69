// What a run is asked to do. All of it is plain data, since it crosses threads and processes.

import { UserError } from '../../profile/errors.js';
import type { Clock, From, Mode } from '../../profile/types.js';
import type { FormatName } from '../formats.js';
import type { ViewOptions } from '../view/view.js';

/** The exit status when `timeoutMs` has passed. */
export const TIMED_OUT = 124;

/**
 * The variable that holds the id of the linetick process that the user started, when that runs the script in a child
 * and has no watchdog. The child's ticker watches that id, and kills its own process when the parent is gone.
 */
export const LAUNCHER_VARIABLE = 'LINETICK_LAUNCHER';

export interface Measuring {
  mode: Mode;
  /** Whether a sampled run comes first, to give the times. */
  calibrate?: boolean;
  include: string[];
  exclude: string[];
  /** Whether worker threads and Node child processes are profiled too. */
  children: boolean;
  timeoutMs?: number;
  from?: From;
  tsconfig?: string;
}

/** From the options of the command line or of the library. */
export function measuringOf(asked: Partial<Measuring> & { clock?: Clock; memory?: boolean }): Measuring {
  const {
    clock = 'tick',
    memory,
    calibrate,
    include = [],
    exclude = [],
    children = true,
    timeoutMs,
    from,
    tsconfig,
  } = asked;
  if (memory && clock !== 'tick') {
    throw new UserError(`memory cannot be measured on the ${clock} clock, whose times it would bend`);
  }
  if (calibrate && (memory || clock !== 'tick')) {
    throw new UserError(
      `calibrating takes one sampled run and one ticked, so it cannot go with ${memory ? 'memory' : `the ${clock} clock`}`,
    );
  }
  return {
    mode: memory ? 'memory' : clock,
    calibrate,
    include,
    exclude,
    children,
    timeoutMs,
    from,
    tsconfig,
  };
}

export interface Budget {
  /** Left out, the budget is the whole run's. */
  at?: { file: string; line: number };
  ms: number;
}

export interface Output {
  /** As the user gave it, and absolute. */
  name: string;
  path: string;
  format: FormatName;
  /** A file is there that the script may need, or that we could not put back. It is only replaced at the end. */
  isOccupied?: boolean;
  /** Present if an earlier report is there. `copy` is where it is kept while checkpoints replace it. */
  earlier?: { copy?: string };
}

/** What to do with the profile. */
export interface Reporting {
  /** Left out, nothing is printed. */
  print?: FormatName;
  view: ViewOptions;
  outputs: Output[];
  budgets: Budget[];
  savesLastRun: boolean;
  /** More files to keep current. The first of several runs saves its checkpoints where the mean will go. */
  checkpoints?: string[];
  /** Notes are a part of the report. A run that prints none must still say what it missed. */
  warnsOfMisses?: boolean;
}

/** For a run whose profile is only a step on the way to a report. */
export const UNREPORTED: Reporting = { view: {}, outputs: [], budgets: [], savesLastRun: false };

/** A file, or code from the command line or stdin. */
export type Script = { file: string } | { code: string; from: '-e' | '-' };

export interface RunRequest {
  script: Script;
  args: string[];
  measuring: Measuring;
  reporting: Reporting;
}
