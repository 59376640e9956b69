import { attempt } from './attempt.js';
import { isLinux } from './linux.js';
import {
  dirname,
  fileURLToPath,
  homedir,
  isAbsolute,
  pathToFileURL,
  relative,
  resolve,
  sep,
  statSync,
} from './pristine.js';

/** The folder of linetick's own code. This file is in bundles at any depth of it. */
export const OWN_CODE = __dirname.slice(0, __dirname.lastIndexOf(`${sep}dist${sep}`)) + `${sep}dist${sep}`;

export const HOME = homeFolder();

function homeFolder(): string | undefined {
  const home = attempt(homedir);
  return home && dirname(home) !== home ? home : undefined;
}

/** 0 if there is no such file. */
export const sizeOf = (path: string): number => attempt(() => statSync(path).size) ?? 0;

export function isFile(path: string): boolean {
  return attempt(() => statSync(path, { throwIfNoEntry: false })?.isFile()) ?? false;
}

/**
 * Node's `realpathSync` stops following links if the last thing that anybody asked `stat` about was a pipe or a socket.
 * We ask about descriptors and outputs, so this asks about a plain file before a module is resolved.
 */
export function forgetLastStat(): void {
  isFile(process.execPath);
}

/** A part of a URL as the text that it stands for, or as it is if it is not valid. */
export const unescaped = (text: string): string => attempt(() => decodeURIComponent(text)) ?? text;

export function slashed(path: string): string {
  return path.replaceAll(sep, '/');
}

/** Windows and macOS take two paths that only differ in case for the same. */
const folded = (path: string): string => (isLinux ? path : path.toLowerCase());

export function isSamePath(a: string, b: string | undefined): boolean {
  return b !== undefined && folded(a) === folded(b);
}

export function isInside(path: string, folder: string): boolean {
  return folded(path + sep).startsWith(folded(folder.endsWith(sep) ? folder : folder + sep));
}

/** The nearest first. */
export function foldersAbove(path: string): string[] {
  return dirname(path) === path ? [] : [dirname(path), ...foldersAbove(dirname(path))];
}

/** Yarn loads a package that has peers by a made-up path, in which a number says how many folders to go up. */
export function unvirtual(path: string): string {
  const [, base, depth, rest] = /^(.*?)[\\/]__virtual__[\\/][^\\/]+[\\/](\d+)[\\/](.*)$/.exec(path) ?? [];
  return base ? resolve(base, '../'.repeat(Number(depth)), rest) : path;
}

export function isInPackage(path: string): boolean {
  return slashed(path).includes('/node_modules/');
}

/** The name of the innermost package that a file is in. */
export function packageOf(path: string): string | undefined {
  return /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(slashed(path))?.[1];
}

/** The folder of that package, with `/`. */
export function packageFolderOf(path: string): string {
  return slashed(path).replace(/^(.*\/node_modules\/).*/, '$1') + packageOf(path);
}

/** The file that V8 or `vm` means by a script's name, which is a path or a URL. */
export function pathOfScript(name: unknown): string | undefined {
  if (typeof name !== 'string') return undefined;
  return name.startsWith('file:') ? attempt(() => fileURLToPath(name)) : isAbsolute(name) ? name : undefined;
}

/** The reverse of `displayPath`, as a URL. */
export function urlOfPath(path: string, cwd = '.'): string {
  return pathToFileURL(HOME && path.startsWith('~/') ? HOME + path.slice(1) : resolve(cwd, path)).href;
}

/** A path as a profile holds it: relative to `cwd`, unless that would spell out the home folder. */
export function displayPath(given: string, cwd: string): string {
  const path = unvirtual(given);
  if (HOME && isInside(path, HOME) && !isInside(cwd, HOME)) return slashed(`~${path.slice(HOME.length)}`);
  return slashed(relative(cwd, path));
}
