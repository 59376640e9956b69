// Puts the loader into `import`. Node calls the newest hooks first, so they see the output of all older ones. Probes
// must go in last, so each time the program registers hooks of its own, we register another layer on top. Our first
// layer lowers TypeScript, and our newest adds the probes.

import type { MessagePort } from 'node:worker_threads';
import { hasSoundSyncHooks } from '../../system/node-features.js';
import { patch } from '../../system/patch.js';
import { OWN_CODE } from '../../system/paths.js';
import { MessageChannel, join, liveModule, pathToFileURL } from '../../system/pristine.js';
import { ImportSteps, Layers } from './import-steps.js';
import type { Loader, LoaderConfig } from './loader.js';

/** What Node's hooks thread is started with. */
export interface HooksData {
  config: LoaderConfig;
  layers: Int32Array;
  /** Takes each changed file to the script's thread, which needs it for stack traces. */
  port: MessagePort;
}

const Module = liveModule('node:module');
const { register, registerHooks } = Module;

function isRequire({ conditions }: { conditions?: Iterable<string> }): boolean {
  return !conditions || !new Set(conditions).has('import');
}

function addSyncLayer(steps: ImportSteps, layer: number): void {
  registerHooks({
    resolve(specifier, context, next) {
      if (isRequire(context)) return next(specifier, context);
      return steps.resolve(layer, specifier, context.parentURL, (wanted) => next(wanted, context));
    },
    load: (url, context, next) =>
      isRequire(context)
        ? next(url, context)
        : steps.load(layer, url, context.format, () => next(url, context)),
  });
}

/**
 * Returns a function that makes sure that ES modules go through the loader. The hooks thread costs 30 ms and
 * 10 MB, so a script that is all CommonJS goes without. `onPort` gets the port by which its files will come.
 */
export function moduleHooks(loader: Loader, onPort: (port: MessagePort) => void): () => void {
  const layers = new Int32Array(new SharedArrayBuffer(4 * Layers.Length));
  const steps = new ImportSteps(loader, layers);
  let isSync = hasSoundSyncHooks;

  const addLayer = (): void => {
    const layer = ++layers[Layers.Newest];
    if (isSync) return addSyncLayer(steps, layer);
    const url = `${pathToFileURL(join(OWN_CODE, 'run/hooks/layer.mjs')).href}?${layer}`;
    if (layer > 1) return register(url);
    loader.needTicker();
    const { port1, port2 } = new MessageChannel();
    const data: HooksData = { config: loader.config, layers, port: port2 };
    register(url, { data, transferList: [port2] });
    onPort(port1);
  };
  const enable = (): void => {
    if (layers[Layers.Newest] === 0) loader.uncharged(addLayer);
  };

  // Synchronous hooks always run outside those on the hooks thread, so this only matters if ours are on that thread too.
  if (!isSync) {
    patch(Module, 'register', (original) => (...args: unknown[]) => {
      layers[Layers.Registering] = 1;
      try {
        original(...args);
        if (!isSync && layers[Layers.Newest] > 0) loader.uncharged(addLayer);
      } finally {
        layers[Layers.Registering] = 0;
      }
    });
  }
  if ('registerHooks' in Module) {
    patch(Module, 'registerHooks', (original) => (hooks?: { load?: unknown }) => {
      const registered = original(hooks) as unknown;
      if (!hooks?.load) return registered;
      if (!isSync) layers[Layers.Mixed] = 1;
      // We avoid synchronous hooks on releases where they have faults. The program now uses them itself, so we do too.
      isSync = true;
      if (layers[Layers.Newest] > 0) addLayer();
      return registered;
    });
  }
  return enable;
}
