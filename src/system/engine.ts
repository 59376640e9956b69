// Probes make frames and bytecode larger. These settings give V8 the room to treat the code as it would have.

import { liveModule } from './pristine.js';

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

/**
 * V8 decides what to inline and when to optimize by the size of the bytecode, which probes double or triple.
 * The limits are scaled to match. `--always-sparkplug` keeps probes out of the interpreter, where they cost most.
 */
const OPTIMIZER_FLAGS: [flag: string, firstNode: number, lastNode: number][] = [
  ['--always-sparkplug', 20, 26],
  ['--max-inlined-bytecode-size=920', 20, 26],
  ['--max-inlined-bytecode-size-cumulative=1840', 20, 26],
  ['--max-inlined-bytecode-size-absolute=9200', 20, 26],
  ['--max-optimized-bytecode-size=184320', 20, 26],
  ['--bytecode-size-allowance-per-tick=400', 20, 20],
  ['--max-bytecode-size-for-early-opt=240', 20, 20],
];

/** V8 complains on stderr about a flag that it does not know, so each is only set where it was tried. */
export function widenOptimizerLimits(): void {
  // Someone who tunes the compilers, or turns them off, means it.
  if (
    /jitless|sparkplug|bytecode-size|--(no|max)[-_]opt/.test(
      `${process.execArgv.join()} ${process.env.NODE_OPTIONS}`,
    )
  ) {
    return;
  }
  const { setFlagsFromString } = liveModule('node:v8');
  const major = parseInt(process.versions.node);
  for (const [flag, first, last] of OPTIMIZER_FLAGS) {
    if (major >= first && major <= last) setFlagsFromString(flag);
  }
}
