// `queue.shift()`, which moves every other item of a long array.

import { count, duration } from '../../profile/numbers.js';
import type { Cause } from '../cause.js';
import { slowMethodCall } from '../method-calls.js';
import { methodOf } from '../shapes.js';
import { MANY, isSteady } from '../steadiness.js';
import { isArray, nameOf, resolved } from '../values.js';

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
    const call = slowMethodCall(path, figures, { runs: 10 * MANY, eachMs: LONG_MOVE_MS });
    if (!call) return undefined;
    const { method, receiver, runs, eachMs } = call;
    // A stream has an `unshift` too.
    if (
      !isSteady(receiver, { figures, runs }) ||
      (resolved(receiver).isNewExpression() && !isArray(resolved(receiver)))
    ) {
      return undefined;
    }
    const name = nameOf(receiver, 'the array');
    return {
      text: `Each of ${count(runs)} calls to ${method} moves the rest of ${name}, at ${duration(eachMs, 2)} a call; ${FIXES[method]}.`,
    };
  },
};
