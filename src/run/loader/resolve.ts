// Resolves the imports that TypeScript allows and Node does not: a missing extension, `.js` for `.ts`, and `paths`.

import { codeOf } from '../../profile/errors.js';
import { CommonJs } from '../../system/node-features.js';
import { isFile } from '../../system/paths.js';
import { dirname, extname, isAbsolute, isBuiltin, join, resolve } from '../../system/pristine.js';
import type { Tsconfigs } from './tsconfig.js';

const IMPLIED = ['.ts', '.tsx', '.jsx', '.js', '.json'];
const COMPILED_FROM: Record<string, string[] | undefined> = {
  '.js': ['.ts', '.tsx', '.js', '.jsx'],
  '.jsx': ['.tsx', '.ts', '.jsx', '.js'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
};

/** The file that `path` means: `a.js` may be `a.ts`, and `a` may be `a.ts` or `a/index.ts`. */
export function findFile(path: string, isFolder = false): string | undefined {
  const extension = extname(path);
  const swapped = (COMPILED_FROM[extension] ?? []).map((other) => path.slice(0, -extension.length) + other);
  const files = isFolder ? [] : [...swapped, path, ...IMPLIED.map((implied) => path + implied)];
  // A folder's package.json may name another main file, which is for Node to read.
  const indexes = isFile(join(path, 'package.json'))
    ? []
    : IMPLIED.map((implied) => join(path, `index${implied}`));
  return [...files, ...indexes].find(isFile);
}

/** Undefined leaves the import to Node. */
export function resolveImport(specifier: string, importer: string, tsconfigs: Tsconfigs): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  const isPath = /^\.\.?([\\/]|$)/.test(specifier) || isAbsolute(specifier);
  const isFolder = /(^|[\\/])\.{0,2}$/.test(specifier);
  const candidates = isPath
    ? [resolve(dirname(importer), specifier)]
    : tsconfigs.aliases(specifier, importer);
  for (const candidate of candidates) {
    const file = findFile(candidate, isFolder);
    if (file) return file;
  }
  return undefined;
}

/** Runs one of Node's `require` lookups as if it knew TypeScript's extensions. */
function withTypeScriptExtensions(lookUp: () => string): string {
  const { _extensions } = CommonJs;
  CommonJs._extensions = {
    '.ts': _extensions['.js'],
    '.tsx': _extensions['.js'],
    '.jsx': _extensions['.js'],
    ..._extensions,
  };
  try {
    return lookUp();
  } finally {
    CommonJs._extensions = _extensions;
  }
}

/**
 * A second try, after Node failed to find an import that goes through a package.json: a workspace whose main
 * file is TypeScript, or `imports` and `exports` that name a file's compiled form.
 */
export function recoverImport(
  error: unknown,
  specifier: string,
  lookUp: (specifier: string) => string,
): string | undefined {
  if (!/MODULE_NOT_FOUND$|DIR_IMPORT$/.test(codeOf(error) ?? '')) return undefined;
  const missing = /^Cannot find (?:module|package) '(.+?)'/.exec((error as Error).message)?.[1];
  const found = missing && isAbsolute(missing) && findFile(missing);
  if (found) return lookUp(found);
  for (const candidate of new Set([specifier, specifier.replace(/\.([cm]?)js(x?)$/, '.$1ts$2')])) {
    try {
      return withTypeScriptExtensions(() => lookUp(candidate));
    } catch {
      // Try the next.
    }
  }
  return undefined;
}
