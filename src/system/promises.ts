// Tells whether a promise is pending. Only `util.inspect` can, without making its rejection count as handled.

import { inspect } from './pristine.js';

/** The one error that `inspect` gives up on quietly. */
const ENOUGH = new RangeError('Maximum call stack size exceeded');

/**
 * `inspect` would go on to read a promise's result, which can run the script's getters, so it is stopped before that. It calls this
 * on its own state for the `null` that stands before the promise, and reads `customInspect` there before it touches each object.
 */
function stylize(this: object, text: string): string {
  let objects = 0;
  const get = (): false => {
    if (++objects > 1) throw ENOUGH;
    return false;
  };
  if (text === 'null') Object.defineProperty(this, 'customInspect', { get });
  return text;
}

const OPTIONS = {
  stylize,
  depth: 1,
  colors: false,
  customInspect: false,
  maxArrayLength: 2,
  maxStringLength: 0,
};

export function isPending(promise: object): boolean {
  try {
    return inspect([null, promise], OPTIONS).includes('<pending>');
  } catch {
    // A subclass's own getter has thrown.
    return false;
  }
}
