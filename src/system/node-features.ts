// Differences between the releases of Node that linetick runs on. test/nodes.mjs tries both sides of each.

import { isFrom } from './node-version.js';
import { liveModule } from './pristine.js';

const Module = liveModule('node:module');

/**
 * Whether we can use `registerHooks`. Earlier releases lack it, or give imported CommonJS a `require` that is not the
 * real one.
 */
export const hasSoundSyncHooks = isFrom('22.22.3', '24.11.1', '25.1.0');

/** On earlier releases, the imports of an ES module that was loaded with `require` pass through no hook. */
export const hooksSeeRequiredImports = isFrom('22.15.0', '24.0.0');

/** On Windows before Node 22, V8's sampler waits for each sample in a busy loop. */
export const samplerSpins = process.platform === 'win32' && !isFrom('22.0.0');

/** From 22.18, Node runs TypeScript whose types can simply be erased. With a flag, it runs the rest too. */
export const stripsTypes = Boolean(process.features.typescript);
export const transformsTypes = process.features.typescript === 'transform';

/** The parts of the CommonJS loader that are patched. They are undocumented, but every transpiler relies on them. */
export interface CommonJsModule extends NodeJS.Module {
  _compile(this: CommonJsModule, code: string, path: string, format?: string): unknown;
}

export const CommonJs = Module as unknown as {
  new (id: string): CommonJsModule;
  prototype: CommonJsModule;
  _cache: Record<string, NodeJS.Module>;
  _extensions: Record<string, (module: CommonJsModule, path: string) => void>;
  _load(request: string, parent: null, isMain: boolean): unknown;
  _resolveFilename(request: string, parent: NodeJS.Module | null | undefined, ...rest: unknown[]): string;
};
