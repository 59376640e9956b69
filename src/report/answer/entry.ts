import type { Hint } from '../hints/hint.js';
import type { Row } from '../view/view.js';
import type { CallPath } from './call-path.js';

/** One entry of the ranking that every report leads or ends with. */
export interface Entry {
  kind: 'line' | 'wait' | 'loop' | 'function' | 'elsewhere';
  ms: number;
  share: number;
  /** The line that worked or waited, the first line of the function, or the line that set other code going. */
  row?: Row;
  /** What took the time, if it was not that line's own work. */
  words?: string;
  /** For time elsewhere: the words that lead to `row`, such as "called from". */
  lead?: string;
  /** The package whose lines would say more. */
  include?: string;
  deviationMs?: number;
  /** A test runner often takes longer than the tests, and is still not what to look at first. */
  goesLast?: boolean;
  callPath?: CallPath;
  /** For a function or a loop: its hottest lines. */
  lines?: Entry[];
  hint?: Hint;
}

export type Unranked = Omit<Entry, 'share'>;
