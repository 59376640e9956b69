// Finds the script that the user named, and checks that it can be run.

import { readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import { declaredFormat, hasModuleSyntax } from '../loader/dialects.js';
import type { LoaderConfig } from '../loader/loader.js';
import { findFile } from '../loader/resolve.js';
import type { Script } from '../../report/output/request.js';
import { isExecutable } from '../../supervise/processes/find-command.js';
import { UserError, causeOf } from '../../profile/errors.js';
import { encodingOf } from '../../profile/source-lines.js';
import { asksForNode, startOf } from '../../system/commands.js';
import { displayPath, forgetLastStat } from '../../system/paths.js';

export interface FoundScript {
  /** The real path, and the one for `process.argv`. */
  path: string;
  argv: string[];
  /** What reports call it. */
  name: string;
  given?: LoaderConfig['given'];
}

function locate(file: string): string {
  const path = resolve(file);
  forgetLastStat();
  try {
    return createRequire(path).resolve(path);
  } catch {
    const found = findFile(path);
    if (found) return realpathSync(found);
    throw new Error(statSync(path).isDirectory() ? 'it is a folder with no index file' : 'it is not a file');
  }
}

const CODE_FILE = /\.([cm]?[jt]s|[jt]sx)$/;

/** Whether a first word is a script for us to run, and not a command. */
export function namesScript(word: string): boolean {
  if (word === '-' || CODE_FILE.test(word)) return true;
  try {
    const path = locate(word);
    if (CODE_FILE.test(path)) return true;
    // A file that only Node's guesses find, such as `word.json`, is not what was meant.
    if (!statSync(word).isFile()) return false;
    const start = startOf(path);
    if (start.startsWith('#!')) return asksForNode(start);
    return !/\.(cmd|bat|exe|ps1)$/i.test(word) && !(start.includes('\0') && isExecutable(path));
  } catch {
    return false;
  }
}

function findScriptFile(file: string): FoundScript {
  try {
    const path = locate(file);
    const bytes = readFileSync(path);
    if (encodingOf(bytes) !== 'utf-8') throw new Error('it is saved as UTF-16, and Node only reads UTF-8');
    const asksForTypeScript =
      extname(path) === '' && /^#!.*\b(tsx|ts-node)\b/.test(bytes.toString('utf8', 0, 200));
    const given = asksForTypeScript
      ? { path, source: bytes.toString(), dialect: 'ts' as const, format: declaredFormat(path) }
      : undefined;
    return { path, argv: [resolve(file)], name: file, given };
  } catch (error) {
    throw new UserError(`cannot run ${file}: ${causeOf(error)}`);
  }
}

/** Code with no file is a CommonJS script if it can be one. Otherwise it goes through the TypeScript compiler. */
function inlineScript(source: string, from: '-e' | '-'): FoundScript {
  const name = from === '-e' ? '[eval]' : '[stdin]';
  const path = join(process.cwd(), name);
  let given: LoaderConfig['given'] = { path, source, format: 'commonjs' };
  try {
    compileFunction(source);
  } catch {
    given = { ...given, dialect: 'ts', format: hasModuleSyntax(source) ? 'module' : undefined };
  }
  return { path, argv: from === '-' ? ['-'] : [], name, given };
}

export function findScript(script: Script): FoundScript {
  return 'file' in script ? findScriptFile(script.file) : inlineScript(script.code, script.from);
}

/** The script that Node itself was started on. It has no path under `node -e`. */
export function mainScript(cwd: string): { path?: string; name: string } {
  try {
    if (process.execArgv.some((flag) => /^-(e|p|pe|-eval|-print)(=|$)/.test(flag))) return { name: '[eval]' };
    const path = locate(process.argv[1]);
    return { path, name: displayPath(path, cwd) };
  } catch {
    return { name: 'node' };
  }
}
