import type { Command, CommanderError } from 'commander';
import { FAILED, warn } from '../report/output/print.js';
import { UserError, causeOf, codeOf } from '../profile/errors.js';

const reworded = (message: string): string =>
  message
    .trim()
    .replace(/^error: /, '')
    .replaceAll('\n', ' ');

/** Has a command throw instead of exiting, and word its errors as we do. */
export function withOurErrors(command: Command, context = ''): Command {
  return command
    .exitOverride()
    .configureOutput({ outputError: (message) => warn(context + reworded(message)) });
}

/** Ends the process with one line, whether the error is the user's to fix or a bug of ours. */
export function fail(error: unknown): never {
  if (error instanceof UserError) warn(error.message);
  else if (!String(codeOf(error)).startsWith('commander.')) warn(`internal error: ${causeOf(error)}`);
  process.exit((error as Partial<CommanderError>).exitCode === 0 ? 0 : FAILED);
}
