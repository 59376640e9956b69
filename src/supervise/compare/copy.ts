// Copies a project's files for the base of a comparison. Nothing is linked, so that no side can write to the originals.

import {
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  type Dirent,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { UserError, causeOf, codeOf } from '../../profile/errors.js';
import { isInPackage, isInside } from '../../system/paths.js';

/** The folder `root` stands for the folder `top`. */
export interface Mirror {
  top: string;
  root: string;
}

export const mirrored = ({ top, root }: Mirror, path: string): string =>
  isInside(path, top) && !isInside(path, root) ? join(root, relative(top, path)) : path;

/**
 * Makes an empty folder on the disk of `top`, since a job that writes files is as fast as its disk. The best place is beside
 * it, where `..` and the `node_modules` of the folders above mean the same.
 */
export function makeRoot(top: string, spare?: string): string {
  for (const parent of [dirname(top), tmpdir(), spare ?? top]) {
    try {
      if (statSync(parent).dev === statSync(top).dev) {
        return realpathSync(mkdtempSync(join(parent, '.linetick-base-')));
      }
    } catch {
      // The next place may be open to us.
    }
  }
  throw new UserError(`there is no room for the base on the disk of ${top}; set TMPDIR to a folder on it`);
}

/** A link into the project leads to the copy. One that leads out of it is the user's own, and leads where it did. */
export function copyLink(mirror: Mirror, link: string, original: string): void {
  const text = readlinkSync(link);
  const [to, target] = [mirrored(mirror, original), resolve(dirname(original), text)];
  const real =
    isInside(target, mirror.top) || !statSync(target, { throwIfNoEntry: false })
      ? target
      : realpathSync(target);
  const isFolder = statSync(target, { throwIfNoEntry: false })?.isDirectory();
  const inCopy = mirrored(mirror, real);
  rmSync(to, { force: true });
  // Windows lets anyone link a folder, but not a file.
  if (process.platform === 'win32' && isFolder === false) copyFileSync(target, to);
  else {
    symlinkSync(
      isAbsolute(text) || inCopy === real ? inCopy : relative(dirname(to), inCopy) || '.',
      to,
      'junction',
    );
  }
}

function copyEntry(mirror: Mirror, path: string, entry: Dirent): void {
  const to = mirrored(mirror, path);
  if (entry.isSymbolicLink()) return copyLink(mirror, path, path);
  if (!entry.isFile()) return;
  copyFileSync(path, to, constants.COPYFILE_FICLONE);
  // A build goes by these times, and must find the base's sources newer than what was made from others.
  if (!isInPackage(path)) utimesSync(to, new Date(), statSync(path).mtime);
}

/** Copies each file and folder that passes `isWanted`, and that the copy lacks. Returns the files. */
export function fill(mirror: Mirror, isWanted: (path: string, entry: Dirent) => boolean): string[] {
  const copied: string[] = [];
  const walk = (folder: string, isNew: boolean): void => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.name === '.git' || path === mirror.root || !isWanted(path, entry)) continue;
      const there = isNew ? undefined : lstatSync(mirrored(mirror, path), { throwIfNoEntry: false });
      try {
        if (entry.isDirectory()) {
          if (!there) mkdirSync(mirrored(mirror, path));
          // Where the base has a link, we must not write through it.
          if (!there || there.isDirectory()) walk(path, !there);
        } else if (!there) {
          copyEntry(mirror, path, entry);
          copied.push(path);
        }
      } catch (error) {
        if (error instanceof UserError) throw error;
        // The working tree's run cannot read such a file either.
        if (/^E(ACCES|NOENT|LOOP)$/.test(codeOf(error) ?? '')) continue;
        throw new UserError(`cannot copy ${relative(mirror.top, path)} for the base: ${causeOf(error)}`);
      }
    }
  };
  walk(mirror.top, false);
  return copied;
}
