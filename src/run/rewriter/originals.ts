// The files that a source map names, found as ECMA-426 says.

import { decodedMappings, type TraceMap } from '@jridgewell/trace-mapping';
import { existsSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ignoresFile } from '../../instrument/ignore.js';
import type { Original } from '../../instrument/mapped-origins.js';
import type { Rewrite, SourceMap } from '../loader/job.js';
import { Selector } from '../loader/selection.js';
import { readIfThere, withoutMark } from '../loader/typescript.js';
import { foldersAbove, isFile, isInside, packageFolderOf, packageOf, unescaped } from '../../system/paths.js';

/** A source is a URL, relative to the map's. Where that names no file, this is what its writer must have meant. */
function pathOf(
  name: string,
  root: string | undefined,
  mapUrl: string,
  content: string | undefined,
  mayRead: (path: string) => boolean,
): string {
  const mapPath = fileURLToPath(mapUrl);
  const reference = root && !/^\w{2,}:/.test(name) ? `${root.replace(/\/$/, '')}/${name}` : name;
  const [address, scheme] = /^(\w{2,}):(\/\/[^/]*)?\/*/.exec(reference) ?? [];
  if (!address || scheme === 'file') {
    // Some compilers write plain paths, in which `%`, `#` and `?` mean themselves.
    const literal = resolve(dirname(mapPath), reference);
    if (!address && existsSync(literal)) return literal;
    const url = new URL(reference, mapUrl);
    return url.host || /%(?![\da-f]{2})|%2f/i.test(url.pathname) ? literal : fileURLToPath(url);
  }
  // An address such as webpack://app/./src/a.js starts from a folder that the map does not name.
  const rest = unescaped(reference.slice(address.length).replace(/\?.*/, ''));
  const folders = foldersAbove(mapPath);
  const candidates = folders.map((folder) => join(folder, rest));
  const found =
    candidates.find((path) => content !== undefined && mayRead(path) && readIfThere(path) === content) ??
    (/^https?$/.test(scheme) && content !== undefined ? undefined : candidates.find(existsSync));
  return (
    found ?? join(folders.find((folder) => existsSync(join(folder, 'package.json'))) ?? folders[0], rest)
  );
}

/** A package that was built in another layout names sources above its own folder. They are its own all the same. */
function keptInPackage(path: string, name: string, built: string): string {
  const folder = packageOf(built) && resolve(packageFolderOf(built));
  const strays = folder && !isInside(path, folder) && !name.includes('node_modules') && !isFile(path);
  return strays && isFile(join(folder, 'package.json'))
    ? join(folder, relative(folder, path).replace(/^(\.\.[\\/])+/, ''))
    : path;
}

/** A line counts for a package if all that is mapped in it does. */
function packageLines(map: TraceMap, names: (string | undefined)[]): Rewrite['packages'] {
  const changes: [number, string][] = [];
  decodedMappings(map).forEach((segments, index) => {
    const [name = '', ...others] = new Set(segments.map((segment) => names[segment[1] ?? -1]));
    const owner = others.length > 0 ? '' : name;
    if (segments.length > 0 && owner !== (changes.at(-1)?.[1] ?? '')) changes.push([index + 1, owner]);
  });
  return changes.length > 0 ? changes : undefined;
}

/** Each source that is to be profiled, with its text. Throws if there are some, and none can be read. */
export function originalsOf(
  map: TraceMap,
  built: string,
  { url, selection, isFresh, mayRead = () => true }: SourceMap,
): { originals: (Original | undefined)[]; notes: Rewrite['notes']; packages: Rewrite['packages'] } {
  const selector = new Selector(selection);
  const ignored = new Set(map.ignoreList);
  const used = new Set(decodedMappings(map).flatMap((segments) => segments.map((segment) => segment[1])));
  const missing: string[] = [];
  const packageNames: (string | undefined)[] = [];
  const sources = map.sources.map((name, index) => {
    if (name === null || !used.has(index)) return undefined;
    const given = map.sourcesContent?.[index] ?? undefined;
    const content = given && withoutMark(given);
    // A compiler that was given one file may call it anything.
    const isItself =
      isFresh &&
      map.sources.length === 1 &&
      (basename(name) === basename(built) || content === undefined || content === readIfThere(built));
    const path = isItself
      ? built
      : keptInPackage(pathOf(name, map.sourceRoot, url, content, mayRead), name, built);
    return { name, path, content, isThere: isFile(path) };
  });
  const isBuiltHere = sources.some((each) => each?.isThere);
  const originals = sources.map((found, index) => {
    if (!found) return undefined;
    const { name, path, content, isThere } = found;
    // Two kinds of source that are not on disk are not the project's. A stray is a name that a bundler copied from a
    // package's own map. Glue is the bundler's own code, under a made-up name with no extension.
    const isStray = isBuiltHere && (/^\w+:\/\/[^/]*\/\.\.\//.test(name) || !isInside(path, selection.cwd));
    const isGlue = sources.length > 1 && !/\.\w+(\?.*)?$/.test(name);
    if (!selector.selectsSource(path, built, ignored.has(index) || (!isThere && (isStray || isGlue)))) {
      packageNames[index] = packageOf(path);
      return undefined;
    }
    const source = content ?? (mayRead(path) ? readIfThere(path) : undefined);
    if (source === undefined) missing.push(basename(path));
    return source === undefined || ignoresFile(source)
      ? undefined
      : { path, source, ...(!isThere && !isFresh && { onlyInMap: true }) };
  });
  const packages = packageLines(map, packageNames);
  if (missing.length === 0) return { originals, packages, notes: undefined };
  const cause = `its source ${missing[0]}${missing.length > 1 ? `, and ${missing.length - 1} more,` : ''} cannot be read`;
  if (!originals.some(Boolean)) throw new Error(cause);
  return { originals, packages, notes: [['unprofiled', `ran partly unprofiled: ${cause}`]] };
}
