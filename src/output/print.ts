import { causeOf, codeOf } from '../profile/errors.js';
import { printable } from '../report/text/printable.js';
import { writeAll } from '../system/atomic-write.js';

/** The exit status for an error of linetick's own. */
export const FAILED = 2;

export function warn(message: string): void {
  try {
    writeAll(2, [`linetick: ${message.split('\n').map(printable).join('\n')}\n`]);
  } catch {
    // There is nowhere left to say it.
  }
}

/**
 * Prints on stdout or stderr, and returns false if that failed. A closed pipe, as after `| head`, is warned of but does
 * not count as a failure.
 */
export function print(fd: number, content: string | Uint8Array): boolean {
  try {
    writeAll(fd, [content]);
    return true;
  } catch (error) {
    warn(`cannot print the report: ${causeOf(error)}`);
    return codeOf(error) === 'EPIPE';
  }
}
