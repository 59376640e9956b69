// The base of a comparison is a copy of the working tree, with the tracked files put back. So it has the same inputs. What was
// built or installed for the new code must not stand in for the base's own, and if it would, we refuse.

import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, statSync, type Dirent } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, isAbsolute, join, relative, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../profile/errors.js';
import type { Profile } from '../../profile/types.js';
import { isFile, isInPackage, isInside, slashed } from '../../system/paths.js';
import { copyLink, fill, makeRoot, mirrored, type Mirror } from './copy.js';
import { commitOf, gitFolder, topFolder, tracked, unpack, untracked } from './git.js';

/** Where one side runs, and the words that it runs there. */
export interface Side {
  cwd: string;
  words: string[];
  env: NodeJS.ProcessEnv;
}

/** What a build may have made, and the notes by which it would take its work for done. */
const BUILT = /\.([cm]?[jt]s|[jt]sx|map|node|wasm)$/;
const CACHES = /\.tsbuildinfo$|node_modules[\\/]\.(cache|vite)/;
const LOCKS = /^(package-lock\.json|npm-shrinkwrap\.json|(yarn|bun)\.lockb?|pnpm-lock\.yaml|.*\.patch)$/;
/** A variable that names a folder to write to, and not a part of the project. */
const PLACES = /^(TMP|TMPDIR|TEMP|HOME|USERPROFILE|XDG_\w+)$/;

const bytesOf = (path: string): Buffer | undefined => (isFile(path) ? readFileSync(path) : undefined);

function dependenciesIn(manifest: string): unknown {
  try {
    const fields = Object.entries(JSON.parse(readFileSync(manifest, 'utf8')) as object);
    return Object.fromEntries(
      fields.filter(([key]) => /dependencies$|^(overrides|resolutions|pnpm)$/i.test(key)),
    );
  } catch {
    return {};
  }
}

export class Base implements Mirror {
  /** The folder of the working tree that `root` stands for. */
  readonly top: string;
  readonly root: string;
  readonly isCopy: boolean;
  private readonly isFolder: boolean;
  /** The path that each word would name. */
  private readonly named: string[];
  /** The tracked files that differ, and the code that came from the working tree, by their paths there. */
  private changed: string[] = [];
  private readonly borrowed = new Map<string, { mtimeMs: number; isIgnored: boolean }>();

  /** With a set-up, a folder is copied too, since that writes to it. */
  constructor(
    readonly name: string,
    private readonly words: string[],
    hasSetup: boolean,
  ) {
    this.named = words.map((word) => resolve(word.replace(/^--?[\w-]+=/, '')));
    this.isFolder = statSync(name, { throwIfNoEntry: false })?.isDirectory() ?? false;
    if (this.isFolder && commitOf(name)) {
      throw new UserError(`the base ${name} is both a folder and a commit; write ./${name} or ${name}^0`);
    }
    this.top = this.isFolder ? process.cwd() : topFolder();
    this.isCopy = !this.isFolder || hasSetup;
    this.root = this.isCopy ? makeRoot(this.top, gitFolder()) : realpathSync(name);
  }

  get side(): Side {
    const ownPath = (path: string): string =>
      isAbsolute(path) && existsSync(mirrored(this, path)) ? mirrored(this, path) : path;
    const variables = Object.entries(process.env).map(([key, value = '']) => [
      key,
      PLACES.test(key) ? value : value.split(delimiter).map(ownPath).join(delimiter),
    ]);
    return {
      cwd: mirrored(this, process.cwd()),
      words: this.words.map((word) => this.wordFor(word)),
      env: Object.fromEntries(variables) as NodeJS.ProcessEnv,
    };
  }

  /** Fills the base. `setUp` is called before it has any installed package or built file. */
  async prepare(scratch: string, setUp?: () => Promise<void>): Promise<void> {
    const { name, top, root } = this;
    if (this.isFolder) {
      if (setUp) fill({ top: realpathSync(name), root }, () => true);
      return setUp?.();
    }
    const [before, now, loose] = [
      unpack(name, top, root, join(scratch, 'index')),
      tracked(top),
      untracked(top),
    ];
    const all = [...new Set([...before.keys(), ...now.keys()])];
    for (const path of before.keys()) {
      const own = join(root, path);
      if (lstatSync(own, { throwIfNoEntry: false })?.isSymbolicLink()) copyLink(this, own, join(top, path));
    }
    const modules = all.filter((path) => before.get(path) || now.get(path));
    const moved = modules.filter((path) => before.get(path) !== now.get(path));
    const differs = (path: string, read: (path: string) => unknown): boolean =>
      !isDeepStrictEqual(read(join(top, path)), read(join(root, path)));
    const changed = all.filter((path) => differs(path, bytesOf));
    const [installs] = [
      ...changed.filter((path) =>
        basename(path) === 'package.json' ? differs(path, dependenciesIn) : LOCKS.test(basename(path)),
      ),
      ...moved,
    ];
    if (installs && !setUp) {
      throw new UserError(
        `${installs} differs from ${name}, so the base needs dependencies of its own; install them with --setup, as in --setup 'npm ci'`,
      );
    }
    this.changed = changed.map((path) => join(top, path));

    const local = (path: string): string => slashed(relative(top, path));
    const isNamed = (path: string): boolean => this.named.includes(path);
    const isInput = (path: string): boolean =>
      !CACHES.test(local(path)) &&
      !moved.includes(local(path)) &&
      (now.get(local(path)) !== '' || isNamed(path));
    const isInstalled = (path: string): boolean => isInPackage(`/${local(path)}/`);
    const isIgnored = (path: string): boolean =>
      !loose.has(local(path)) &&
      !now.has(local(path)) &&
      !modules.some((each) => isInside(path, join(top, each)));
    const isBuilt = (path: string): boolean =>
      (BUILT.test(path) || path === this.named[0]) && isIgnored(path);
    const copied = fill(
      this,
      (path, entry) =>
        isInput(path) && !(setUp && (isInstalled(path) || (!entry.isDirectory() && isBuilt(path)))),
    );
    mkdirSync(this.side.cwd, { recursive: true });
    if (setUp) {
      await setUp();
      // What the set-up has not made is taken from the working tree after all, and `check` sees whether that matters.
      const lacksPackages =
        !installs && [root, this.side.cwd].every((each) => !existsSync(join(each, 'node_modules')));
      const isLeft = (path: string, entry: Dirent): boolean =>
        isInstalled(path) ? lacksPackages : entry.isDirectory() || isBuilt(path);
      copied.push(
        ...fill(this, (path, entry) => isInput(path) && isLeft(path, entry)).filter(
          (path) => !isInstalled(path),
        ),
      );
    }
    for (const path of copied.filter(
      (each) => !isInstalled(each) && (isBuilt(each) || (loose.has(local(each)) && !isNamed(each))),
    )) {
      this.borrowed.set(path, { mtimeMs: this.mtimeOf(path), isIgnored: isBuilt(path) });
    }
  }

  /** Throws unless the base ran code of its own. Returns an untracked file that both sides ran, if there is one. */
  check(profiles: Profile[]): string | undefined {
    const { top, root, name } = this;
    const [before, after] = [this.side.cwd, process.cwd()].map((cwd, side) =>
      profiles[side].files.map(({ path, builtAs = path }) =>
        resolve(cwd, builtAs.replace(/^~(?=\/)/, homedir())),
      ),
    );
    const shown = (path: string): string => slashed(relative('.', path));
    const strays = before.filter((path) => mirrored(this, path) !== path);
    const stray = strays.find((path) => strays.length === before.length || !this.named.includes(path));
    if (stray) {
      throw new UserError(
        `the base, ${name}, ran the working tree's own ${shown(stray)}; it must have that file, and reach it by a relative path`,
      );
    }
    const own = before.map((path) => (isInside(path, root) ? join(top, relative(root, path)) : path));
    const borrowed = [...own, ...this.named.slice(0, 1)].filter(
      (path) => this.borrowed.get(path)?.mtimeMs === this.mtimeOf(path),
    );
    const built = borrowed.find((path) => this.borrowed.get(path)!.isIgnored);
    const ran = new Set([...own, ...after]);
    const unrun = this.changed.find((path) => !ran.has(path) && !/\.md$/.test(path));
    if (built && unrun) {
      throw new UserError(
        `the base would run the working tree's ${shown(built)}, which git ignores and which may be built from the new ${shown(unrun)}; build the base's own with --setup`,
      );
    }
    return borrowed.filter((path) => !this.borrowed.get(path)!.isIgnored).map(shown)[0];
  }

  /** That of the base's copy. It changes if the base's own command builds the file again. */
  private mtimeOf(path: string): number {
    return statSync(mirrored(this, path), { throwIfNoEntry: false })?.mtimeMs ?? NaN;
  }

  /** A word that names a file is made to name the base's or, if it has none, the same file. */
  private wordFor(word: string): string {
    const [, lead = '', named] = /^(--?[\w-]+=)?(.*)$/s.exec(word)!;
    const path = resolve(named);
    if (named === '' || !existsSync(path)) return word;
    const own = mirrored(this, path);
    if (own === path || !existsSync(own)) return lead + (this.isCopy && own !== path ? named : path);
    return isAbsolute(named) ? lead + own : word;
  }
}
