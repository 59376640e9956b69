// Node finds a CommonJS file's exports by reading it from disk, which cannot work for TypeScript. So an `import` of
// such a file gets a facade: a small ES module that requires the file and exports its names. When the script is
// TypeScript, an imported JSON file gets a facade too.

import { JSON } from '../../system/pristine.js';
import type { Loaded, Loader } from './loader.js';
import { resolveImport } from './resolve.js';

const OPENING = 'import lt$Module from "node:module";';

export function isFacade(source: string): boolean {
  return source.startsWith(OPENING);
}

function facade(path: string, names: Iterable<string>, isMain: boolean): string {
  const file = JSON.stringify(path);
  const named = [...names]
    .filter((name) => name !== 'default' && name.isWellFormed())
    .map((name) => JSON.stringify(name));
  return [
    OPENING,
    `const all = lt$Module._load(${file}, null, ${isMain});`,
    'export default all;',
    ...named.map((name, index) => `const e${index} = all[${name}]; export { e${index} as ${name} };`),
  ].join('\n');
}

function exportNames(loader: Loader, { path, exports }: Loaded, seen: Set<string>): string[] {
  seen.add(path);
  const passedOn = (exports?.from ?? []).flatMap((specifier) => {
    const other = resolveImport(specifier, path, loader.typeScript.tsconfigs);
    const dialect = other && loader.typeScript.dialectOf(other);
    if (!dialect || seen.has(other)) return [];
    return exportNames(
      loader,
      loader.lower({ ...loader.typeScript.asWritten(other), format: undefined }),
      seen,
    );
  });
  return [...(exports?.names ?? []), ...passedOn];
}

export function commonJsFacade(loader: Loader, file: Loaded, isMain: boolean): string {
  return facade(file.path, new Set(exportNames(loader, file, new Set())), isMain);
}

export function jsonFacade(path: string, text: string): string {
  const value: unknown = JSON.parse(text.trim());
  const hasKeys = typeof value === 'object' && value !== null && !Array.isArray(value);
  return facade(path, hasKeys ? Object.keys(value) : [], false);
}
