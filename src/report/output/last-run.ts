// Each project's last run, which a bare `linetick report` opens.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { privateFolder } from '../../system/cache-folder.js';
import { HOME, foldersAbove } from '../../system/paths.js';

const KEPT_PROJECTS = 20;

/** The nearest folder with a package.json or a repository, or else the folder itself. */
function projectOf(cwd: string): string {
  const isTop = (folder: string): boolean =>
    ['package.json', '.git'].some((name) => existsSync(join(folder, name)));
  // A repository of dotfiles does not make all that is in the home folder one project.
  return [cwd, ...foldersAbove(cwd)].find((folder) => folder !== HOME && isTop(folder)) ?? cwd;
}

const pathFor = (cwd: string): string =>
  join(privateFolder('runs'), `${createHash('sha256').update(projectOf(cwd)).digest('hex')}.json`);

function newestFirst(): string[] {
  const folder = privateFolder('runs');
  return readdirSync(folder)
    .filter((name) => /^\w+\.json$/.test(name))
    .map((name) => ({ path: join(folder, name), at: statSync(join(folder, name)).mtimeMs }))
    .sort((a, b) => b.at - a.at)
    .map(({ path }) => path);
}

/** Where to save a run that was started in `cwd`. A file beside it names that folder, since a profile never does. */
export function lastRunPath(cwd = process.cwd()): string {
  const path = pathFor(cwd);
  const isNew = !existsSync(`${path}.txt`);
  if (isNew || readFileSync(`${path}.txt`, 'utf8') !== cwd) writeFileSync(`${path}.txt`, cwd);
  for (const old of isNew ? newestFirst().slice(KEPT_PROJECTS) : []) {
    for (const each of [old, `${old}.txt`]) rmSync(each, { force: true });
  }
  return path;
}

/** This project's last run, or else the latest of any. `cwd` is where it was taken. */
export function findLastRun(): { path: string; cwd: string; isOwn: boolean } | undefined {
  const own = pathFor(process.cwd());
  const path = [own, ...newestFirst()].find((each) => existsSync(each) && existsSync(`${each}.txt`));
  return path ? { path, cwd: readFileSync(`${path}.txt`, 'utf8'), isOwn: path === own } : undefined;
}
