// Runs a script in this process, as `node` would.

import Module, { builtinModules } from 'node:module';
import { declaredFormat } from '../loader/dialects.js';
import type { Loaded, Loader } from '../loader/loader.js';
import { checkOutputs } from '../../report/output/outputs.js';
import type { RunRequest } from '../../report/output/request.js';
import { UserError } from '../../profile/errors.js';
import { hideStackFlag } from '../../system/stack-size.js';
import { CommonJs } from '../../system/node-features.js';
import { makePrivate } from '../../system/privacy.js';
import { findScript, type FoundScript } from './script.js';
import { startRoot } from './start.js';

/** Rewrites the script ahead of Node, so that a syntax error is found before anything runs. */
function preload(loader: Loader, { path, given }: FoundScript): Loaded {
  const written = loader.typeScript.asWritten(path);
  const loaded = loader.load(
    written.dialect || given ? written : { ...written, format: declaredFormat(path) },
  );
  if (loaded.syntaxError) throw loaded.syntaxError;
  return loaded;
}

/** Under `node -e`, `fs` and the other built-in modules need no `require`. */
function exposeBuiltins(): void {
  for (const name of builtinModules) {
    if (name in globalThis || !/^[a-z]\w*$/.test(name)) continue;
    const set = (value: unknown): void => {
      Reflect.deleteProperty(globalThis, name);
      Reflect.set(globalThis, name, value);
    };
    const get = (): unknown => process.getBuiltinModule(name);
    Object.defineProperty(globalThis, name, { get, set, configurable: true });
  }
}

/**
 * Does everything up to the script's first line, and returns the function that runs it. Call that from the top
 * level, outside any `try` or promise, so that errors and microtasks behave as they do under `node`.
 */
export function prepareRun({ script, args, measuring, reporting }: RunRequest): () => void {
  const found = findScript(script);
  const { path, given } = found;
  checkOutputs(reporting.outputs, path);
  hideStackFlag();
  makePrivate(require.main!);
  delete process.mainModule;
  process.argv = [process.argv[0], ...found.argv, ...args];

  const { loader, cancel } = startRoot({
    command: [found.name, ...args],
    script: path,
    given,
    measuring,
    reporting,
  });
  let loaded: Loaded;
  try {
    loaded = preload(loader, found);
  } catch (error) {
    cancel();
    throw error instanceof SyntaxError ? new UserError(error.message) : error;
  }

  if ('code' in script && script.from === '-e') exposeBuiltins();
  const isMain = 'file' in script || loaded.format === 'module';
  if (given || (loader.typeScript.dialectOf(path) && loaded.format === 'commonjs')) {
    return () => void CommonJs._load(path, null, isMain);
  }
  return () => Module.runMain(path);
}
