// Puts the loader into `import`.

import type { PathOrFileDescriptor } from 'node:fs';
import type { MessagePort } from 'node:worker_threads';
import { CommonJs, hasSyncHooks } from '../system/node-features.js';
import { OWN_CODE } from '../system/paths.js';
import { MessageChannel, URL, fileURLToPath, join, liveModule, pathToFileURL } from '../system/pristine.js';
import { privately } from '../system/privacy.js';
import { declaredFormat } from './dialects.js';
import { ImportSteps } from './import-steps.js';
import type { Loader, LoaderConfig } from './loader.js';

/** What Node's hooks thread is started with. */
export interface HooksData {
  config: LoaderConfig;
  /** Takes each changed file to the script's thread, which needs it for stack traces. */
  port: MessagePort;
}

const Module = liveModule('node:module');

function isRequire({ conditions }: { conditions?: Iterable<string> }): boolean {
  return !conditions || !new Set(conditions).has('import');
}

function registerSyncHooks(loader: Loader): void {
  const steps = new ImportSteps(loader);
  Module.registerHooks({
    resolve(specifier, context, next) {
      if (isRequire(context)) return next(specifier, context);
      return steps.resolve(specifier, context.parentURL, (wanted) => next(wanted, context));
    },
    load(url, context, next) {
      if (isRequire(context)) return next(url, context);
      return steps.loadOurselves(url) ?? steps.rewrite(url, next(url, context));
    },
  });
}

/**
 * Hooks on their own thread do not see what a required ES module imports. Node reads those files with the
 * `readFileSync` that it found when it first loaded a module, so it is made to load one while ours is there.
 */
function interceptRequiredImports(loader: Loader): void {
  const fs = liveModule('node:fs');
  const { readFileSync } = fs;
  const read = (file: PathOrFileDescriptor, options?: null): string | Buffer => {
    const content = readFileSync(file, options);
    const path = file instanceof URL ? fileURLToPath(file) : '';
    if (!/\.m?js$/.test(path) || declaredFormat(path) === 'commonjs' || !loader.isSelected(path)) {
      return content;
    }
    const loaded = loader.load(path, content.toString(), declaredFormat(path));
    return loaded.format === 'module' ? loaded.code : content;
  };
  fs.readFileSync = read as typeof readFileSync;
  try {
    const path = join(__dirname, 'first.mjs');
    privately(() => new CommonJs(path)._compile('import "node:os";', path, 'module'));
  } finally {
    fs.readFileSync = readFileSync;
  }
}

/**
 * Returns a function that makes sure that ES modules go through the loader. The hooks thread costs 30 ms and
 * 10 MB, so a script that is all CommonJS goes without. `onPort` gets the port by which its files will come.
 */
export function moduleHooks(loader: Loader, onPort: (port: MessagePort) => void): () => void {
  let isEnabled = false;
  const register = (): void => {
    if (hasSyncHooks) return registerSyncHooks(loader);
    interceptRequiredImports(loader);
    const { port1, port2 } = new MessageChannel();
    const data: HooksData = { config: loader.config, port: port2 };
    Module.register(pathToFileURL(join(OWN_CODE, 'hooks/thread.js')), { data, transferList: [port2] });
    onPort(port1);
  };
  return () => {
    if (isEnabled) return;
    isEnabled = true;
    loader.uncharged(register);
  };
}
