import type Picomatch from 'picomatch';
import { OWN_CODE, isInPackage, isInside, slashed } from '../system/paths.js';
import { isAbsolute, relative, resolve } from '../system/pristine.js';
import { privately } from '../system/privacy.js';

export interface Selection {
  cwd: string;
  /** The script. It is profiled even if it is in a package. */
  script?: string;
  include: string[];
  exclude: string[];
}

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
  const matches = picomatch(globs, { dot: true });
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

/** Decides which files are profiled. Node's own wrappers, such as `[eval]-wrapper`, have no absolute path. */
export function selector({ cwd, script, include, exclude }: Selection): Matcher {
  const isIncluded = matcher(include, cwd);
  const isExcluded = matcher(exclude, cwd);
  return (path) =>
    isAbsolute(path) &&
    !path.startsWith(OWN_CODE) &&
    !isExcluded(path) &&
    (path === script || !isInPackage(path) || isIncluded(path));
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
