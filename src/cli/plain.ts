// `linetick script.js`, with no options. It loads a third of the code that all the commands take together.

import { prepareRun } from '../launch/run.js';
import { useTicker } from '../launch/start.js';
import type { TickerThread } from '../launch/ticker-thread.js';
import { fail } from './failure.js';
import { DEFAULTS, TSCONFIG_VARIABLE, measuring, reporting } from './flags.js';

/** Call this from the top level: the script runs inside it. */
export function main([file, ...args]: string[], ticker?: TickerThread): void {
  useTicker(ticker);
  const flags = { ...DEFAULTS, tsconfig: process.env[TSCONFIG_VARIABLE] };
  let run;
  try {
    run = prepareRun({
      script: { file },
      args,
      measuring: measuring(flags),
      reporting: reporting(flags, 2, true),
    });
  } catch (error) {
    fail(error);
  }
  run();
}
