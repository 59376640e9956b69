// Pins keep movable work (see movable.ts) between the probe of its own line and the next probe. They go around the
// work and never touch its value. So they convert nothing, call no getter, and show in no error message.
//
// `const y = x ** 1.7;` becomes `$[0]=7;$[3]&&delete $.x;const y = x ** 1.7;$[$[2]=$[0]];`

import { BUFFER as $, Cell } from './contract.js';

/**
 * A branch that is never taken. V8 schedules pure work in the basic block that uses it, unless it can hoist it out of a
 * loop. The branch starts a new block, so the work cannot begin before the probe. Its body is a `delete` because V8
 * compiles almost any other code that has never run as an exit from the loop, and then allocates the loop's numbers on
 * every pass.
 */
export const PIN_BEFORE = `${$}[${Cell.Zero}]&&delete ${$}.x`;

/**
 * A store, and then a load whose index V8 must check. If that check failed, V8 would leave optimized code and need the
 * value of every live variable, so it has to finish the work first. Without the store, it would plan to redo it instead.
 */
export const PIN_AFTER = `${$}[${$}[${Cell.Spare}]=${$}[${Cell.Running}]]`;
