import { types } from 'node:util';

const QUOTES_SOURCE = /^The expression evaluated to a falsy value:|^\S+ == true$/;
const mended = new WeakSet<object>();

/** Gives the error of a failed `assert(x)` the message that it has without probes. */
export function mendAssertion(error: unknown, call: string): void {
  if (!types.isNativeError(error) || mended.has(error)) return;
  const { code, generatedMessage, message, stack } = error as Error & {
    code?: string;
    generatedMessage?: boolean;
  };
  if (code !== 'ERR_ASSERTION' || !generatedMessage || !QUOTES_SOURCE.test(message)) return;
  mended.add(error);
  error.message = `The expression evaluated to a falsy value:\n\n  ${call}\n`;
  if (typeof stack === 'string') error.stack = stack.replace(message, () => error.message);
}
