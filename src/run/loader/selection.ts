import type Picomatch from 'picomatch';
import { remembered } from '../../profile/remembered.js';
import { isLinux } from '../../system/linux.js';
import {
  OWN_CODE,
  isInPackage,
  isInside,
  isSamePath,
  packageFolderOf,
  packageOf,
  slashed,
  unvirtual,
} from '../../system/paths.js';
import { existsSync, isAbsolute, relative, resolve } from '../../system/pristine.js';
import { privately } from '../../system/privacy.js';

export interface Selection {
  cwd: string;
  /** The script. It is profiled even if it is in a package. */
  script?: string;
  /** The folder of an installed tool that this process runs. It counts as a package. */
  tool?: string;
  include: string[];
  exclude: string[];
}

/** Without whatever else the object holds. */
export function selectionOf({ cwd, script, tool, include, exclude }: Selection): Selection {
  return { cwd, script, tool, include, exclude };
}

/** Where package managers keep code of their own. It is not profiled, even if it is named as the script. */
const PACKAGE_MANAGERS =
  /\/(\.yarn|corepack|share\/nodejs|node_modules\/(npm|pnpm|yarn|@yarnpkg\/cli-dist))\/|\/\.pnp\.[\w.]+$/;

type Matcher = (path: string) => boolean;

/**
 * A pattern is a glob or a folder, from the working directory. Without a slash it also matches a file's name
 * anywhere, and a package's name. One that starts with `node_modules/` matches wherever the package is.
 */
function matcher(patterns: string[], cwd: string): Matcher {
  if (patterns.length === 0) return () => false;
  const picomatch = privately(() => require('picomatch') as typeof Picomatch);
  const globs = patterns.flatMap((pattern) => {
    const glob = slashed(pattern).replace(/^\.\/|\/$/g, '');
    const forms = glob.includes('/') ? [glob, `node_modules/${glob}`] : [`**/${glob}`];
    return forms.flatMap((form) => [form, `${form}/**`]);
  });
  const matches = picomatch(globs, { dot: true, nocase: !isLinux });
  const literals = patterns.map((pattern) => resolve(cwd, pattern));
  return (path) => {
    const local = slashed(relative(cwd, path));
    const forms = [local, local.replace(/^(\.\.\/)+/, ''), local.replace(/^.*\/(?=node_modules\/)/, '')];
    const isAbsoluteMatch = globs.some((glob) => /^(\/|\w:|\*\*\/.*\/)/.test(glob)) && matches(slashed(path));
    return (
      isAbsoluteMatch ||
      forms.some((form) => matches(form)) ||
      literals.some((literal) => isInside(path, literal))
    );
  };
}

/** Decides which files are profiled. */
export class Selector {
  readonly selection: Selection;
  private readonly isIncluded: Matcher;
  private readonly isExcluded: Matcher;
  private readonly hasManifest = remembered((folder: string) => existsSync(`${folder}/package.json`));

  constructor(selection: Selection) {
    const { cwd, include, exclude } = (this.selection = selectionOf(selection));
    this.isIncluded = matcher(include, cwd);
    this.isExcluded = matcher(exclude, cwd);
  }

  isSelected(given: string): boolean {
    const path = unvirtual(given);
    const isScript = isSamePath(path, this.selection.script) && !PACKAGE_MANAGERS.test(slashed(path));
    return this.isAllowed(path) && (isScript || !this.isForeign(path) || this.isIncluded(path));
  }

  /**
   * Whether a file is in node_modules and belongs to no installed package. Tools leave such files there, as Vite does
   * with the bundle of its config, and they may be built from the project's own code.
   */
  isLoose(path: string): boolean {
    return packageOf(path) ? !this.hasManifest(packageFolderOf(path)) : isInPackage(path);
  }

  /** Also true for a file that may be built from selected ones: a loose one, or one of a package that a pattern reaches into. */
  mayHoldSelected(path: string): boolean {
    if (this.isSelected(path) || (this.isLoose(path) && this.isAllowed(path))) return true;
    const name = this.selection.include.length > 0 && packageOf(path);
    const reachesInto = (pattern: string): boolean => `/${slashed(pattern)}`.includes(`/${name}/`);
    return Boolean(name) && this.isAllowed(path) && this.selection.include.some(reachesInto);
  }

  /**
   * Whether to profile one of the original sources of a built file. Patterns that match the source's own name decide
   * first. Otherwise it is left out if `isDoubted`, as when the map's `ignoreList` has it. If not, it is profiled when
   * the built file is, unless it belongs to another package. From a loose file, only selected sources on disk are
   * profiled.
   */
  selectsSource(source: string, built: string, isDoubted: boolean): boolean {
    if (this.isExcluded(source)) return false;
    if (this.isIncluded(source)) return true;
    if (isDoubted) return false;
    if (!this.isSelected(built)) return this.isLoose(built) && this.isSelected(source) && existsSync(source);
    return !isInPackage(source) || packageOf(source) === packageOf(built);
  }

  /** Node's own wrappers, such as `[eval]-wrapper`, have no absolute path. */
  private isAllowed(path: string): boolean {
    return isAbsolute(path) && !isInside(path, OWN_CODE) && !this.isExcluded(path);
  }

  private isForeign(path: string): boolean {
    const { tool } = this.selection;
    return (
      isInPackage(path) ||
      PACKAGE_MANAGERS.test(slashed(path)) ||
      (tool !== undefined && isInside(path, tool))
    );
  }
}

/** The `include` patterns that added nothing. Paths are as a profile holds them. */
export function unusedIncludes(
  { cwd, include }: Pick<Selection, 'cwd' | 'include'>,
  paths: string[],
): string[] {
  const files = paths.map((path) => resolve(cwd, path));
  // A source map can put a package's lines under other names than the pattern knew.
  if (include.length === 1 && files.slice(1).some(isInPackage)) return [];
  return include.filter((pattern) => !files.some(matcher([pattern], cwd)));
}
