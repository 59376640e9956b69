// Notes each call of `spawnSync` or its like, and what was on the stack. analysis/blocking-calls.ts says why.

import type { BlockingCall } from '../../analysis/recording.js';
import { Flag, Open } from '../runtime/layout.js';
import type { Accumulator } from '../runtime/accumulator.js';
import type { StackView } from './stack-reader.js';

/** No Node process starts and ends faster than this. */
const LEAST_MS = 10;
const MOST_CALLS = 5000;

export class BlockingCalls {
  private readonly all: BlockingCall[] = [];
  private number = 0;

  /** With `keepsAll`, short ones are kept too, since samples know a blocking call by its index. */
  constructor(
    private readonly accumulator: Accumulator,
    private readonly keepsAll: boolean,
  ) {}

  /** The index of the one that the thread is in. */
  get current(): number | undefined {
    const number = this.accumulator.memory.flags[Flag.BlockingCall];
    return number !== 0 && number === this.number && this.all.length <= MOST_CALLS
      ? this.all.length - 1
      : undefined;
  }

  /** For the time between two ticks, of which `ms` were charged to the running line. */
  follow(fromMs: number, toMs: number, { depth, sites }: StackView, ms: number): void {
    const { all, accumulator } = this;
    const { flags, open } = accumulator.memory;
    const number = flags[Flag.BlockingCall];
    if (number === 0 || ms === 0 || all.length > MOST_CALLS) return;
    if (number !== this.number) {
      this.number = number;
      if (!this.keepsAll && (all.at(-1)?.ms ?? Infinity) < LEAST_MS) all.pop();
      all.push({
        fromMs,
        toMs,
        ms: 0,
        site: sites[depth],
        runLine: flags[Flag.BlockingLine],
        lineCall: accumulator.runningLineCall(),
        node: open.get(depth, Open.Node),
      });
    }
    all.at(-1)!.toMs = toMs;
    all.at(-1)!.ms += ms;
  }

  read(): BlockingCall[] {
    return this.all.map((each) => ({ ...each }));
  }
}
