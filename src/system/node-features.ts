// Differences between the Node versions that linetick runs on.

import { liveModule } from './pristine.js';

const Module = liveModule('node:module');

/** From 22.15, hooks run on the importing thread. Before, they run on their own and do not see `require`. */
export const hasSyncHooks = typeof Module.registerHooks === 'function';

/** From 22.18, Node runs TypeScript whose types can simply be erased. */
export const stripsTypes = Boolean(process.features.typescript);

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
