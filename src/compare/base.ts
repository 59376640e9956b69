// Makes the base of a comparison ready to run, in a scratch folder. Nothing of the user's is ever written to.

import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, parse, relative, resolve } from 'node:path';
import { UserError, causeOf } from '../profile/errors.js';
import { foldersAbove, isInPackage, isInside } from '../system/paths.js';

/** Where one side runs, and the words that it runs there. */
export interface Side {
  cwd: string;
  words: string[];
}

/** `top` is the folder of the working tree that `root` stands for. */
export interface Base extends Side {
  top: string;
  root: string;
  isUnpacked: boolean;
}

function git(args: string[], failure: string, cwd = '.', env = process.env): string {
  const settings = ['core.splitIndex', 'core.sparseCheckout', 'core.fsmonitor'].flatMap((name) => [
    '-c',
    `${name}=false`,
  ]);
  const { status, stdout, error } = spawnSync('git', [...settings, ...args], {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (error) throw new UserError(`cannot run git: ${causeOf(error)}`);
  if (status !== 0) throw new UserError(failure);
  return stdout.replace(/\n$/, '');
}

/** Writes a commit's files by way of an index of our own. Returns their paths. */
function unpack(ref: string, top: string, root: string, scratch: string): string[] {
  const isShallow = git(['rev-parse', '--is-shallow-repository'], 'git does not answer') === 'true';
  const commit = git(
    ['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`],
    `the base ${ref} is neither a folder nor a commit${isShallow ? '; this clone is shallow, so fetch it first' : ''}`,
  );
  const env = { ...process.env, GIT_INDEX_FILE: join(scratch, 'index') };
  const run = (...args: string[]): string => git(args, `git cannot unpack ${ref}`, top, env);
  run('read-tree', commit);
  run('checkout-index', '--all', `--prefix=${root}/`);
  return run('ls-files', '-z').split('\0');
}

/** Links each package by itself, so that one which is a part of the project, as in a workspace, leads to the base's own. */
function borrow(from: string, to: string, inBase: (path: string) => string): void {
  if (!existsSync(from) || existsSync(to)) return;
  mkdirSync(to, { recursive: true });
  for (const name of readdirSync(from).filter((each) => !/^\.(cache|vite)/.test(each))) {
    const path = join(from, name);
    if (!existsSync(path)) continue;
    const real = realpathSync(path);
    const target = isInPackage(real) ? real : inBase(real);
    if (name.startsWith('@') || name === '.bin') borrow(path, join(to, name), inBase);
    // Windows lets anyone link a folder, but not a file.
    else if (process.platform === 'win32' && statSync(real).isFile()) cpSync(real, join(to, name));
    else symlinkSync(target, join(to, name), 'junction');
  }
}

/** A file that a word names, and that the base lacks, is copied there. */
function wordFor(word: string, { top, root }: Pick<Base, 'top' | 'root'>, mayCopy: boolean): string {
  const [, lead = '', named] = /^(--?[\w-]+=)?(.*)$/s.exec(word)!;
  const path = resolve(named);
  if (named === '' || !existsSync(path) || isInPackage(path)) return word;
  if (!isInside(path, top)) return lead + path;
  const there = join(root, relative(top, path));
  if (!existsSync(there) && !mayCopy) return lead + path;
  if (!existsSync(there)) cpSync(path, there, { recursive: true, dereference: true });
  return isAbsolute(named) ? lead + there : word;
}

/** With `willSetUp`, it borrows nothing, and a folder is copied, since the set-up writes to it. */
export function prepareBase(name: string, words: string[], scratch: string, willSetUp: boolean): Base {
  const isFolder = statSync(name, { throwIfNoEntry: false })?.isDirectory() ?? false;
  const here = process.cwd();
  const top = isFolder
    ? here
    : realpathSync(
        git(['rev-parse', '--show-toplevel'], 'this is no git repository; --base can name a folder'),
      );
  const isUnpacked = !isFolder || willSetUp;
  // The copy lies as deep as the original, so that the node_modules of the folders above it can be borrowed too.
  const mirrored = (path: string): string =>
    join(realpathSync(scratch), 'base', relative(parse(path).root, path));
  const root = isUnpacked ? mirrored(top) : realpathSync(name);
  const inBase = (path: string): string => (isInside(path, top) ? join(root, relative(top, path)) : path);
  if (isFolder && willSetUp) cpSync(name, root, { recursive: true, verbatimSymlinks: true });
  if (!isFolder) {
    const manifests = unpack(name, top, root, scratch).filter((path) => basename(path) === 'package.json');
    const folders = [here, top, ...foldersAbove(top), ...manifests.map((path) => join(top, dirname(path)))];
    for (const folder of willSetUp ? [] : folders) {
      borrow(join(folder, 'node_modules'), join(mirrored(folder), 'node_modules'), inBase);
    }
  }
  if (isUnpacked) mkdirSync(inBase(here), { recursive: true });
  return {
    ...{ top, root, isUnpacked, cwd: inBase(here) },
    words: words.map((word) => wordFor(word, { top, root }, isUnpacked)),
  };
}
