import { accessSync, constants, statSync } from 'node:fs';
import { basename, delimiter, extname, join, resolve } from 'node:path';
import { UserError } from '../../profile/errors.js';
import { foldersAbove } from '../../system/paths.js';

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Finds a command as `npm run` does: in node_modules/.bin here and above, and then on PATH. */
export function lookForCommand(
  word: string,
  cwd = process.cwd(),
  env = process.env,
  isWindows = process.platform === 'win32',
): string | undefined {
  const isPath = basename(word) !== word;
  const folders = isPath
    ? [cwd]
    : [
        ...[cwd, ...foldersAbove(cwd)].map((folder) => join(folder, 'node_modules/.bin')),
        ...(env.PATH ?? '').split(delimiter),
        // `linetick run.sh` can mean nothing else.
        cwd,
      ];
  // On Windows, npm and its like are batch files, beside shell scripts of the same name that cannot be run.
  const known = (env.PATHEXT ?? '.COM;.EXE;.BAT;.CMD').toLowerCase().split(';');
  const endings = !isWindows || known.includes(extname(word).toLowerCase()) ? [''] : known;
  return folders
    .flatMap((folder) => endings.map((ending) => resolve(folder, word + ending)))
    .find(isExecutable);
}

export function findCommand(word: string): string {
  const found = lookForCommand(word);
  if (found) return found;
  const there = statSync(word, { throwIfNoEntry: false });
  const cause = !there
    ? 'command not found, and no such file'
    : there.isDirectory()
      ? 'it is a folder with no index file'
      : 'it is not executable';
  throw new UserError(`cannot run ${word}: ${cause}`);
}
