import { fstatSync, isatty } from './pristine.js';

export interface Terminal {
  isTty: boolean;
  color: boolean;
  /** Undefined if there is no telling. */
  columns?: number;
}

// Read before the script can change them.
const { NO_COLOR, FORCE_COLOR, TERM, COLUMNS } = process.env;

export function detectTerminal(fd: 1 | 2): Terminal {
  const isTty = isatty(fd) && TERM !== 'dumb';
  const isForced = FORCE_COLOR !== undefined && !/^(0|false)$/.test(FORCE_COLOR);
  const color = isForced || (isTty && !NO_COLOR && FORCE_COLOR === undefined);
  const stream = isTty ? process[fd === 1 ? 'stdout' : 'stderr'] : undefined;
  return { isTty, color, columns: stream?.columns || Number(COLUMNS) || undefined };
}

export function canShowProgress(): boolean {
  // A pager or `tee` at the end of a pipe writes to the terminal when it pleases.
  return detectTerminal(2).isTty && !fstatSync(1).isFIFO() && !fstatSync(1).isSocket();
}
