import { HOME } from './paths.js';
import { isAbsolute, join, mkdirSync, statSync } from './pristine.js';

/** Where rewritten files and the last run are kept. Undefined for a user with no home. */
const CACHE_FOLDER = cacheFolder();

function cacheFolder(): string | undefined {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, 'linetick');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'linetick');
  return HOME && join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'linetick');
}

/** Makes the folder if need be. We run the code that is cached there, so this throws if another user owns it. */
export function privateFolder(name = ''): string {
  if (!CACHE_FOLDER) throw new Error('there is no home folder');
  const folder = join(CACHE_FOLDER, name);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (process.getuid && statSync(CACHE_FOLDER).uid !== process.getuid()) {
    throw new Error('the cache is not ours');
  }
  return folder;
}
