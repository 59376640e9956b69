import { liveModule, types } from '../../system/pristine.js';

const QUOTES_SOURCE = /^The expression evaluated to a falsy value:|^\S+ == true$/;
/** When Node 26 cannot find the expression, it trips over its own missing message. */
const FOUND_NO_SOURCE = /^The "message" argument .* Received undefined$/;
const mended = new WeakSet<object>();

/**
 * Node builds the message of a failed `assert(x)` by quoting the source, and probes spoil that quote. This returns the
 * error with the message that it would have had. `call` is the text of the call as it was written.
 */
export function mendAssertion(error: unknown, call: string): unknown {
  if (!types.isNativeError(error) || mended.has(error)) return error;
  const { code, generatedMessage, message, stack } = error as Error & {
    code?: string;
    generatedMessage?: boolean;
  };
  const quoted = `The expression evaluated to a falsy value:\n\n  ${call}\n`;
  let result = error;
  if (code === 'ERR_INVALID_ARG_TYPE' && FOUND_NO_SOURCE.test(message)) {
    const { AssertionError } = liveModule('node:assert');
    result = new AssertionError({ message: quoted, actual: false, expected: true, operator: '==' });
  } else if (code === 'ERR_ASSERTION' && generatedMessage && QUOTES_SOURCE.test(message)) {
    error.message = quoted;
    if (typeof stack === 'string') error.stack = stack.replace(message, () => quoted);
  }
  mended.add(result);
  return result;
}
