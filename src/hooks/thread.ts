// The module hooks for Node versions that run them on a thread of their own.

import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import type { HooksData } from '../loader/esm.js';
import { ImportSteps } from '../loader/import-steps.js';
import { Loader } from '../loader/loader.js';
import { Gap } from '../runtime/layout.js';

let steps: ImportSteps;

export const initialize: InitializeHook<HooksData> = ({ config, port }) => {
  steps = new ImportSteps(new Loader(config, Gap.Background, (file) => port.postMessage(file)));
};

export const resolve: ResolveHook = (specifier, context, next) =>
  steps.resolve(specifier, context.parentURL, (wanted) => next(wanted, context));

export const load: LoadHook = async (url, context, next) =>
  steps.loadOurselves(url) ?? steps.rewrite(url, await next(url, context));
