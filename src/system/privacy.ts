// Keeps linetick's own modules out of the script's `require.cache`, and the script's out of linetick's. If
// both use one package, the script gets a copy that can be profiled, and linetick one that is not.

import { CommonJs } from './node-features.js';

const ownCache: typeof CommonJs._cache = Object.create(null) as typeof CommonJs._cache;

export function isLoadingPrivately(): boolean {
  return CommonJs._cache === ownCache;
}

/** The files that linetick has loaded for itself on this thread. */
export const privateFiles = (): string[] => Object.keys(ownCache);

/** For anything that linetick loads on a script's thread after the script has started. */
export function privately<T>(load: () => T): T {
  const cache = CommonJs._cache;
  CommonJs._cache = ownCache;
  try {
    return load();
  } finally {
    CommonJs._cache = cache;
  }
}

/** Moves `module`, and all that it has loaded, to the private cache. */
export function makePrivate(module: NodeJS.Module): void {
  if (CommonJs._cache[module.filename] !== module) return;
  ownCache[module.filename] = module;
  delete CommonJs._cache[module.filename];
  module.children.forEach(makePrivate);
}
