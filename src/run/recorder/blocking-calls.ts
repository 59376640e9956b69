// Notes each call of `spawnSync` or its like, and what was on the stack. analysis/blocking-calls.ts says why.

import type { Blockage } from '../../analysis/recording.js';
import { Flag, Open } from '../runtime/layout.js';
import type { Ledger } from '../runtime/accumulator.js';
import type { StackView } from './stack-reader.js';

/** No Node process starts and ends faster than this. */
const LEAST_MS = 10;
const MOST_BLOCKAGES = 5000;

export class Blockages {
  private readonly all: Blockage[] = [];
  private number = 0;

  /** With `keepsAll`, short ones are kept too, since samples know a blockage by its index. */
  constructor(
    private readonly ledger: Ledger,
    private readonly keepsAll: boolean,
  ) {}

  /** The index of the one that the thread is in. */
  get current(): number | undefined {
    const number = this.ledger.memory.flags[Flag.Blockage];
    return number !== 0 && number === this.number && this.all.length <= MOST_BLOCKAGES
      ? this.all.length - 1
      : undefined;
  }

  /** For the time between two ticks, of which `ms` were charged to the running line. */
  follow(fromMs: number, toMs: number, { depth, sites }: StackView, ms: number): void {
    const { all, ledger } = this;
    const { flags, open } = ledger.memory;
    const number = flags[Flag.Blockage];
    if (number === 0 || ms === 0 || all.length > MOST_BLOCKAGES) return;
    if (number !== this.number) {
      this.number = number;
      if (!this.keepsAll && (all.at(-1)?.ms ?? Infinity) < LEAST_MS) all.pop();
      all.push({
        fromMs,
        toMs,
        ms: 0,
        site: sites[depth],
        runLine: flags[Flag.BlockageLine],
        lineCall: ledger.runningLineCall(),
        node: open.get(depth, Open.Node),
      });
    }
    all.at(-1)!.toMs = toMs;
    all.at(-1)!.ms += ms;
  }

  read(): Blockage[] {
    return this.all.map((each) => ({ ...each }));
  }
}
