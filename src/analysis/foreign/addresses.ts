// Finds the file here that a script's address stands for. The profile may come from another machine, another system or a
// browser, and from a stranger. So nothing is ever found but source files under the root.

import { attempt } from '../../system/attempt.js';
import { realpathSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { isFile, isInside, unescaped } from '../../system/paths.js';

const SOURCE_FILE = /\.([cm]?[jt]s|[jt]sx)$/;

/** The addresses of Node's, Deno's, Bun's and a browser's own code, and of WebAssembly, which has no lines. */
const RUNTIMES = /^((node|ext|bun|internal|chrome[\w-]*|devtools|extensions|wasm):|internal\/|\[?native )/;

/** Old releases of Node give their own files no `node:`. */
export const isRuntimes = (url: string): boolean =>
  RUNTIMES.test(url) || (url.endsWith('.js') && isBuiltin(url.slice(0, -3)));

/** A package that Deno or a page loads by its name and version: `name@1.2.3/`, `@scope/name/1.2.3/`, or from Deno's cache. */
const VERSIONED =
  /^(?:https?:.*?\/((?:@[\w.-]+\/)?[\w.-]+(?=@)|@[\w.-]+\/[\w.-]+)[@/]|.*\/deno\/npm\/[^/]+\/((?:@[^/]+\/)?[^/]+)\/)v?\d+\.\d+[^/]*\//;

/** The names of the folders and the file, without a scheme, a host, a drive or a query. */
export function stepsOf(address: string): string[] {
  const url = address.replace(VERSIONED, 'file:///node_modules/$1$2/');
  const [, path] = /^[\w+-]{2,}:\/\/[^/]*([^?#]*)/.exec(url) ?? [];
  const steps = (path === undefined ? url : unescaped(path)).split(/[\\/]/);
  return steps.filter((step) => !/^(\.{0,2}|\w:)$/.test(step));
}

export function isUnder(root: string, path: string): boolean {
  return attempt(() => isInside(realpathSync(path), root)) ?? false;
}

/** The file under `root` whose path is the longest end of these steps. A package's file is only sought in a package. */
export function localFile(steps: string[], root: string): string | undefined {
  const last = steps.includes('node_modules') ? steps.lastIndexOf('node_modules') : steps.length - 1;
  const candidates = steps.slice(0, last + 1).map((_, at) => join(root, ...steps.slice(at)));
  return candidates.find(
    (path) => isFile(path) && isUnder(root, path) && SOURCE_FILE.test(realpathSync(path)),
  );
}

/** How many folders these addresses all begin with. Those tell only of the machine that the addresses come from. */
export function sharedFolders(all: string[][]): number {
  const isShared = (at: number): boolean =>
    all.every((steps) => at < steps.length - 1 && steps[at] === all[0][at]);
  let shared = 0;
  while (all.length > 0 && isShared(shared)) shared++;
  return shared;
}
