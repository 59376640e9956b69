// Starts the ticker's thread. That takes longer than all the rest of a run's set-up, so we do it first, and send the
// thread its configuration later.

import type { TickerConfig } from '../../supervise/owner/plan.js';
import { causeOf } from '../../profile/errors.js';
import { Control, type Address } from '../runtime/messages.js';
import { HelperThread } from '../../system/helper-thread.js';
import { now } from '../../system/now.js';

/** The ticker, the rewriter and Node's thread for module hooks. */
const THREADS_OF_A_RUN = 3;

/** The channel's name only has to differ from any other in this process. */
export const newAddress = (): Address => ({
  channel: `linetick-${now()}`,
  control: new Int32Array(new SharedArrayBuffer(4 * Control.Length)),
});

/** Why a ticker could not be made or begun, in words for the user. */
export const startFailure = (error: unknown): string =>
  `the thread that measures could not start: ${causeOf(error)}`;

export class TickerThread {
  private readonly helper: HelperThread;

  constructor(readonly address = newAddress()) {
    this.helper = new HelperThread(
      'run/ticker/main.js',
      {
        workerData: address,
        // run/ticker/stop-signals.ts says why. The flag holds for this thread alone.
        execArgv: ['--expose-internals'],
        // Left alone, its young generation would grow all through a long run.
        resourceLimits: { maxYoungGenerationSizeMb: 4 },
      },
      THREADS_OF_A_RUN,
    );
  }

  /** Returns once it ticks. Throws if it cannot. */
  begin(config: TickerConfig): void {
    const { address, helper } = this;
    helper.send(config);
    Atomics.store(address.control, Control.Posted, 1);
    Atomics.notify(address.control, Control.Posted);
    helper.waitFor(address.control, Control.Ready);
  }
}
