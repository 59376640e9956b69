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

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL } = context;
  if (steps.isGiven(specifier)) return { url: specifier, shortCircuit: true };
  let result;
  try {
    result = await next(steps.redirect(specifier, parentURL), context);
  } catch (error) {
    result = await next(steps.recover(error, specifier, parentURL), context);
  }
  steps.resolved(result.url, parentURL);
  return result;
};

export const load: LoadHook = async (url, context, next) =>
  steps.loadOurselves(url) ?? steps.rewrite(url, await next(url, context));
