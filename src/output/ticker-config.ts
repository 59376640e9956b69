import type { Clock } from '../profile/types.js';
import type { Address } from '../runtime/mail.js';
import type { Reporting } from './request.js';

/** What a ticker thread is started with. */
export interface TickerConfig {
  address: Address;
  command: string[];
  cwd: string;
  clock: Clock;
  partsFolder: string;
  isDetached?: boolean;
  /** Only the run's first process has this. The others leave their profile in `partsFolder`. */
  root?: {
    reporting: Reporting;
    include: string[];
    timeoutMs?: number;
    showsProgress: boolean;
    columns?: number;
  };
}
