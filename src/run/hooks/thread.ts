// The module hooks, for releases of Node on which they run on a thread of their own.

import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import type { HooksData } from '../loader/esm.js';
import { ImportSteps } from '../loader/import-steps.js';
import { Loader } from '../loader/loader.js';
import { Flag, Gap, allocate, view } from '../runtime/layout.js';
import { Support } from '../runtime/support.js';

let steps: ImportSteps;
let flags: Int32Array | undefined;

/** The script's thread sleeps meanwhile, but without these hooks it would do this work itself. */
async function asLoading<T>(work: () => T | Promise<T>): Promise<T> {
  if (flags) flags[Flag.Loading]++;
  try {
    return await work();
  } finally {
    if (flags) flags[Flag.Loading]--;
  }
}

export function hooksOfLayer(layer: number): {
  initialize: InitializeHook<HooksData | undefined>;
  resolve: ResolveHook;
  load: LoadHook;
} {
  return {
    initialize(data) {
      if (!data) return;
      const loader = new Loader(data.config, Gap.Background, (file) => data.port.postMessage(file));
      flags = loader.memory?.flags;
      steps = new ImportSteps(loader, data.layers);
      // The program's own hooks run here too. If they import a file later on, its probes need somewhere to go.
      new Support(view(allocate())).install();
    },
    resolve: (specifier, context, next) =>
      asLoading(() => steps.resolve(layer, specifier, context.parentURL, (wanted) => next(wanted, context))),
    load: (url, context, next) =>
      asLoading(() => steps.load(layer, url, context.format, () => next(url, context))),
  };
}
