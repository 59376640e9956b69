// Starts the ticker's thread. That takes longer than all the rest of a run's set-up, so we do it first, and send the
// thread its configuration later.

import type { TickerConfig } from '../supervisor/plan.js';
import { Board, type Address } from '../runtime/mail.js';
import { HelperThread } from '../system/helper-thread.js';

/** The ticker, the rewriter and Node's thread for module hooks. */
const THREADS_OF_A_RUN = 3;

export const newBoard = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * Board.Length));

export class TickerThread {
  private readonly helper: HelperThread;

  constructor(private readonly board = newBoard()) {
    this.helper = new HelperThread(
      'ticker/thread.js',
      {
        workerData: { board },
        // ticker/stop-signals.ts says why. The flag holds for this thread alone.
        execArgv: ['--expose-internals'],
        // Left alone, its young generation would grow all through a long run.
        resourceLimits: { maxYoungGenerationSizeMb: 4 },
      },
      THREADS_OF_A_RUN,
    );
  }

  /** Returns once it ticks. Throws if it cannot. */
  begin(channel: string, config: Omit<TickerConfig, 'address'>): Address {
    const { board, helper } = this;
    const address = { channel, board };
    helper.send({ ...config, address });
    Atomics.store(board, Board.Posted, 1);
    Atomics.notify(board, Board.Posted);
    helper.waitFor(board, Board.Ready);
    return address;
  }
}
