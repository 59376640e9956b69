import { attempt } from '../../system/attempt.js';
import { causeOf, codeOf } from '../../profile/errors.js';
import { printable } from '../text/printable.js';
import { writeAll } from '../../system/atomic-write.js';

/** The exit status for an error of linetick's own. */
export const FAILED = 2;

export function warn(message: string): void {
  attempt(() => writeAll(2, [`linetick: ${message.split('\n').map(printable).join('\n')}\n`]));
}

/**
 * Prints on stdout or stderr, and returns false if that failed. A closed pipe, as after `| head`, only means that
 * the reader has had enough.
 */
export function print(fd: number, content: () => string | Uint8Array): boolean {
  try {
    writeAll(fd, [content()]);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return true;
    warn(`cannot print the report: ${causeOf(error)}`);
    return false;
  }
}
