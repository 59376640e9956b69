import { fstatSync, isatty } from './pristine.js';

export interface Terminal {
  isTty: boolean;
  color: boolean;
  /** Undefined if there is no telling. */
  columns?: number;
}

// Read before the script can change them.
const { NO_COLOR, FORCE_COLOR, TERM, COLUMNS } = process.env;

const REMOTE = [
  'SSH_CONNECTION',
  'VSCODE_IPC_HOOK_CLI',
  'WSL_DISTRO_NAME',
  'REMOTE_CONTAINERS',
  'CODESPACES',
];

/**
 * The kind of link that the terminal opens, if it is known to have links. Libraries that know this create the standard
 * streams and read the arguments as they load, which the script could notice.
 */
export function linkScheme(fd: 1 | 2): 'file' | 'vscode' | undefined {
  const { env } = process;
  const { FORCE_HYPERLINK, TERM_PROGRAM = '', VTE_VERSION, KONSOLE_VERSION } = env;
  const isKnown =
    /^(vscode|iTerm\.app|WezTerm|ghostty)$/.test(TERM_PROGRAM) ||
    /kitty|alacritty|foot/.test(TERM ?? '') ||
    (TERM_PROGRAM !== 'tmux' && Boolean(Number(VTE_VERSION) > 5000 || KONSOLE_VERSION));
  // A link would be opened on the machine that has the window. VS Code finds a plain `path:line` by itself.
  const isRemote = REMOTE.some((name) => env[name]);
  // Windows opens a .js file by running it.
  const wouldRun = process.platform === 'win32' || Boolean(env.WT_SESSION);
  const scheme = TERM_PROGRAM === 'vscode' || wouldRun ? 'vscode' : 'file';
  if (FORCE_HYPERLINK) return FORCE_HYPERLINK === '0' ? undefined : scheme;
  const isSafe = !isRemote && (!wouldRun || TERM_PROGRAM === 'vscode');
  return isKnown && isSafe && isatty(fd) && TERM !== 'dumb' ? scheme : undefined;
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
