// Node finds a CommonJS file's exports by reading it from disk, which cannot work for TypeScript. So an
// `import` of one gets a small ES module that requires it. Under TypeScript, a JSON file does too.

import { JSON } from '../system/pristine.js';
import type { Loaded, Loader } from './loader.js';
import { resolveImport } from './resolve.js';

function facade(path: string, names: Iterable<string>, isMain: boolean): string {
  const file = JSON.stringify(path);
  const named = [...names]
    .filter((name) => name !== 'default' && name.isWellFormed())
    .map((name) => JSON.stringify(name));
  return [
    'import Module from "node:module";',
    `const all = Module._load(${file}, null, ${isMain});`,
    'export default all;',
    ...named.map((name, index) => `const e${index} = all[${name}]; export { e${index} as ${name} };`),
  ].join('\n');
}

function exportNames(loader: Loader, { path, exports }: Loaded, seen: Set<string>): string[] {
  seen.add(path);
  const passedOn = (exports?.from ?? []).flatMap((specifier) => {
    const other = resolveImport(specifier, path);
    const dialect = other && loader.dialectOf(other);
    if (!dialect || seen.has(other)) return [];
    return exportNames(loader, loader.load(other, loader.read(other), undefined, dialect), seen);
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
