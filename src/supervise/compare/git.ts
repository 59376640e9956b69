// What a comparison asks of git. It never writes to the repository, its index or its stash.

import { spawnSync } from 'node:child_process';
import { realpathSync, rmSync } from 'node:fs';
import { UserError, causeOf } from '../../profile/errors.js';

const SETTINGS = ['core.splitIndex', 'core.sparseCheckout', 'core.fsmonitor'].flatMap((name) => [
  '-c',
  `${name}=false`,
]);

/** Undefined if git says no. */
function ask(args: string[], cwd = '.', env = process.env): string | undefined {
  const { status, stdout } = spawnSync('git', [...SETTINGS, ...args], {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return status === 0 ? stdout.replace(/\n$/, '') : undefined;
}

function refuse(words: string): never {
  const { error } = spawnSync('git', ['--version']);
  throw new UserError(error ? `cannot run git: ${causeOf(error)}` : words);
}

export const commitOf = (ref: string): string | undefined =>
  ask(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`]);

export const topFolder = (): string =>
  realpathSync(
    ask(['rev-parse', '--show-toplevel']) ?? refuse('this is no git repository; --base can name a folder'),
  );

export const gitFolder = (): string | undefined => ask(['rev-parse', '--absolute-git-dir']);

/** The tracked paths, with `/`. A submodule's has its commit, and any other an empty string. */
export type Tracked = Map<string, string>;

export function tracked(top: string, env = process.env): Tracked {
  const rows = ask(['ls-files', '--stage', '-z'], top, env) ?? refuse('git cannot list the tracked files');
  return new Map(
    [...rows.matchAll(/(\d+) (\w+) \d\t([^\0]+)/g)].map(([, mode, id, path]) => [
      path,
      mode === '160000' ? id : '',
    ]),
  );
}

/** The files that are neither tracked nor ignored. */
export const untracked = (top: string): Set<string> =>
  new Set(ask(['ls-files', '--others', '--exclude-standard', '-z'], top)?.split('\0'));

/** Writes a commit's files into `root`, by way of an index of our own. */
export function unpack(ref: string, top: string, root: string, index: string): Tracked {
  const hint = (): string =>
    ask(['rev-parse', '--is-shallow-repository']) === 'true'
      ? '; this clone is shallow, so fetch it first'
      : '';
  const commit = commitOf(ref) ?? refuse(`the base ${ref} is neither a folder nor a commit${hint()}`);
  const env = { ...process.env, GIT_INDEX_FILE: index };
  for (const args of [
    ['read-tree', commit],
    ['checkout-index', '--all', `--prefix=${root}/`],
  ]) {
    if (ask(args, top, env) === undefined) refuse(`git cannot unpack ${ref}`);
  }
  const files = tracked(top, env);
  rmSync(index);
  return files;
}
