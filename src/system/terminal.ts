import { fstatSync, isatty } from './pristine.js';

export interface Terminal {
  isTty: boolean;
  color: boolean;
  /** Undefined if there is no telling. */
  columns?: number;
}

// Read before the script can change them.
const { NO_COLOR, FORCE_COLOR, TERM, COLUMNS } = process.env;

/**
 * The kind of link that the terminal opens, if it is known to have links. Libraries that know this create the standard
 * streams and read the arguments as they load, which the script could notice.
 */
export function linkScheme(fd: 1 | 2): 'file' | 'vscode' | undefined {
  const { FORCE_HYPERLINK, TERM_PROGRAM = '', VTE_VERSION, WT_SESSION, KONSOLE_VERSION } = process.env;
  const isKnown =
    /^(vscode|iTerm\.app|WezTerm|ghostty)$/.test(TERM_PROGRAM) ||
    /kitty|alacritty|foot/.test(TERM ?? '') ||
    (TERM_PROGRAM !== 'tmux' && Boolean(Number(VTE_VERSION) > 5000 || WT_SESSION || KONSOLE_VERSION));
  const hasLinks = FORCE_HYPERLINK ? FORCE_HYPERLINK !== '0' : isKnown && isatty(fd) && TERM !== 'dumb';
  return hasLinks ? (TERM_PROGRAM === 'vscode' ? 'vscode' : 'file') : undefined;
}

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
