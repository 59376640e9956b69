// V8 counts coverage in the text that runs. With probes in that text, a tool such as c8 would report false figures.

import { Flag, type Memory } from '../runtime/layout.js';
import type { Support } from '../runtime/support.js';
import { whenLoaded } from '../../system/built-ins.js';
import { Inspector } from '../../system/inspector.js';
import { ownFlags } from '../../system/node-flags.js';
import { beforeCalls } from './before-calls.js';

/** Whether Node takes coverage of this process from its start. Such a process is only sampled. */
export const isCovered = (): boolean =>
  Boolean(process.env.NODE_V8_COVERAGE) || ownFlags().includes('--experimental-test-coverage');

/**
 * V8 forgets its coverage when any session that used its profiler or its debugger ends, as the ticker's must before the
 * process does. So under coverage the ticker drives the sampler through this session, which never ends.
 */
export function lastingSession(): Support['askProfiler'] {
  let inspector: Inspector | undefined;
  return (method, params) => (inspector ??= Inspector.open('this thread'))?.ask(method, params);
}

/** A test runner may start coverage later, through the inspector. The loader adds no probes from then on. */
export function followCoverage({ flags }: Memory): void {
  whenLoaded('inspector', ({ Session }) =>
    beforeCalls(Session.prototype, 'post', (method: unknown) => {
      if (method === 'Profiler.startPreciseCoverage') flags[Flag.IsCovered] = 1;
    }),
  );
}
