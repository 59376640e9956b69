// What the owner of a run and its other processes are told. All of it is plain data, since it crosses threads and
// processes.

import type { Selection } from '../../run/loader/selection.js';
import type { Measuring, Reporting } from '../../report/output/request.js';
import type { From, Mode } from '../../profile/types.js';
import type { Siblings } from './siblings.js';

export interface Plan {
  command: string[];
  cwd: string;
  measuring: Measuring;
  reporting: Reporting;
  /** Where the run's other processes leave their recordings. */
  folder: string;
  siblings?: Siblings;
  /** The process that the user started, if that is another one and cannot take this one with it when it is killed. */
  launcher?: number;
}

/** What a ticker thread is started with. */
export interface TickerConfig {
  command: string[];
  selection: Selection;
  mode: Mode;
  from?: From;
  /** Whether V8's limits may be raised to make up for the probes. */
  tunesEngine: boolean;
  partsFolder: string;
  isDetached?: boolean;
  /** The signals that the script has handlers for already. */
  handled?: string[];
  /** Present if the process may show progress. `since` is when the command began, if it is one of several. */
  progress?: { columns?: number; since?: number };
  /** Present if the run is this process's own. */
  plan?: Plan;
}
