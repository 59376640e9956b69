// A report is made to be shared, so it must not name the user's home folder.

import { attempt } from './attempt.js';
import { withoutSecrets } from '../profile/secrets.js';
import { isLinux } from './linux.js';
import { HOME, foldersAbove } from './paths.js';
import { realpathSync, tmpdir } from './pristine.js';

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Matches a folder with either kind of slash, doubled as in JSON, encoded as in a URL, or as Git Bash writes a drive. */
export function spellingsOf(folders: string[], ignoresCase: boolean): RegExp {
  const patterns = folders.map((folder) => {
    const [root, ...names] = folder.split(/[\\/]+/).filter((name, index) => name || index === 0);
    const drive = /^\w:$/.test(root) ? `(?:${root[0]}(?::|%3A)|/${root[0]})` : '';
    const steps = names.map((name) => `(?:${escaped(name)}|${escaped(encodeURI(name))})`);
    return `${drive}${drive ? '[\\\\/]+' : '(?:/|\\\\+)'}${steps.join('[\\\\/]+')}`;
  });
  // It must start its path, which may follow an option's letter, as in `-I/home/ann`.
  const start = String.raw`(?<=^|[^\w.~-]|(?:^|\s)-\w)`;
  return new RegExp(`${start}(?:${patterns.join('|')})(?![\\w.-])`, ignoresCase ? 'gi' : 'g');
}

const realPathOf = (path: string): string => attempt(() => realpathSync.native(path)) ?? path;

/** The home folder may be a link. On Windows it also has a short name, such as JOHNSM~1, which shows in the temporary folder's. */
function namesOf(home: string): string[] {
  const real = realPathOf(home);
  return [
    ...new Set([home, real, ...foldersAbove(tmpdir()).filter((folder) => realPathOf(folder) === real)]),
  ];
}

let spellings: RegExp | undefined;

export function withoutHome(text: string): string {
  return HOME ? text.replace((spellings ??= spellingsOf(namesOf(HOME), !isLinux)), '~') : text;
}

/** A command's words as a profile holds them. */
export const shareable = (words: string[]): string[] => withoutSecrets(words).map(withoutHome);
