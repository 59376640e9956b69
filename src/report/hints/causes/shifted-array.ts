// `queue.shift()`, which moves every other item of a long array.

import { count, duration } from '../../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { methodOf } from '../shapes.js';
import { MANY, isSteady } from '../steadiness.js';
import { isArray, nameOf, receiverOf, resolved } from '../values.js';

/** On a short array, or at its end, these take far less. */
const LONG_MOVE_MS = 0.001;

const FIXES: Record<string, string | undefined> = {
  shift: 'keep an index to the front instead',
  unshift: 'push instead, and reverse once at the end',
  splice: 'build a new array in one pass instead',
};

export const shiftedArray: Cause = {
  name: 'shifted-array',
  mayApply: (node) => Object.hasOwn(FIXES, methodOf(node)),
  examine(path, figures) {
    const [method, receiver] = [methodOf(path.node), receiverOf(path)];
    const [runs, ms] = [figures.runs(path), figures.callMs(path)];
    if (!receiver || runs < 10 * MANY || ms < figures.leastMs || ms / runs < LONG_MOVE_MS) return undefined;
    // A stream has an `unshift` too.
    if (
      !isSteady(receiver, { figures, runs }) ||
      (resolved(receiver).isNewExpression() && !isArray(resolved(receiver)))
    ) {
      return undefined;
    }
    const name = nameOf(receiver, 'the array');
    return {
      text: `Each of ${count(runs)} calls to ${method} moves the rest of ${name}, at ${duration(ms / runs, 2)} a call; ${FIXES[method]}.`,
    };
  },
};
