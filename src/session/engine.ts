// Probes make frames and bytecode larger. These settings give V8 the room to treat the code as it would have.

import { setFlagsFromString } from 'node:v8';

export const STACK_GROWTH = 3;

/**
 * Three times V8's default. It only works on the command line, so the bin's first line passes it, and linetick
 * adds it to the Node processes that it starts.
 */
export const STACK_FLAG = '--stack-size=2952';

/** Takes our flag out of `process.execArgv`, where the script would not expect it. */
export function hideStackFlag(): void {
  if (process.execArgv[0] === STACK_FLAG) process.execArgv.shift();
}

export function widenOptimizerLimits(): void {
  if (process.env.LT_FLAGS) for (const flag of process.env.LT_FLAGS.split(' ')) setFlagsFromString(flag);
}
