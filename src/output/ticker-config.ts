import type { Selection } from '../loader/selection.js';
import type { From, Mode } from '../profile/types.js';
import type { Address } from '../runtime/mail.js';
import type { Reporting } from './request.js';
import type { Siblings } from './siblings.js';

/** What a ticker thread is started with. */
export interface TickerConfig {
  address: Address;
  command: string[];
  selection: Selection;
  mode: Mode;
  from?: From;
  /** Whether V8's limits may be raised to make up for the probes. */
  tunesEngine: boolean;
  partsFolder: string;
  isDetached?: boolean;
  /** Present if the process may show progress. `since` is when the command began, if it is one of several. */
  progress?: { columns?: number; since?: number };
  /** Only a process that reports has this. The others leave their profile in `partsFolder`. */
  root?: {
    reporting: Reporting;
    timeoutMs?: number;
    columns?: number;
    siblings?: Siblings;
    standIn?: number;
  };
}
