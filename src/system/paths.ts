import { homedir } from 'node:os';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';

/** The folder of linetick's own code. */
export const OWN_CODE = dirname(__dirname) + sep;

const HOME = homeFolder();

function homeFolder(): string | undefined {
  try {
    const home = homedir();
    return dirname(home) === home ? undefined : home;
  } catch {
    return undefined;
  }
}

/** Where rewritten files and the last run are kept. Undefined for a user with no home. */
export const CACHE_FOLDER = cacheFolder();

function cacheFolder(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, 'linetick');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'linetick');
  return HOME && join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'linetick');
}

export function slashed(path: string): string {
  return path.replaceAll(sep, '/');
}

export function isInside(path: string, folder: string): boolean {
  return (path + sep).startsWith(folder + sep);
}

export function isInPackage(path: string): boolean {
  return slashed(path).includes('/node_modules/');
}

/** A path as a profile holds it: relative to `cwd`, unless that would spell out the home folder. */
export function displayPath(path: string, cwd: string): string {
  const namesHome = HOME && isInside(path, HOME) && !isInside(cwd, HOME);
  return slashed(namesHome ? join('~', relative(HOME, path)) : relative(cwd, path));
}

export function withoutHome(text: string): string {
  if (!HOME) return text;
  return text.split(HOME).reduce((done, rest) => done + (/^[\w.-]/.test(rest) ? HOME : '~') + rest);
}
