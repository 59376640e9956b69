// Starts Node again with a larger stack. V8 only takes that size on Node's command line, and the bin's `#!` line cannot
// pass a flag on every system.

import { replaceProcess } from '../../system/linux.js';
import { hasStackFlag, stackFlag } from '../../system/stack-size.js';
import { EXTRA_DESCRIPTORS } from './descriptors.js';
import type * as Foreground from './foreground.js';

/**
 * Starts Node again with the stack flag and `flags`, on the same file with `args`. Returns undefined if there is no
 * need, and a promise if a child process has taken over. It does not return if the new Node replaced this process.
 */
export function relaunch(flags: string[], args: string[]): Promise<void> | undefined {
  // A channel to the parent cannot be handed on.
  if (flags.length === 0 && (hasStackFlag(process.execArgv) || process.send)) return undefined;
  const { execPath, execArgv, argv, argv0 } = process;
  const all = [...(hasStackFlag(execArgv) ? [] : [stackFlag()]), ...execArgv, ...flags, argv[1], ...args];
  // Node closes its guarded descriptors as it is replaced.
  if (EXTRA_DESCRIPTORS.length === 0) replaceProcess(execPath, [argv0, ...all]);
  const { exitLike, runInForeground } = require('./foreground.js') as typeof Foreground;
  return runInForeground(execPath, all, { argv0, isOurs: true }).then(exitLike);
}
