import type { Command, CommanderError } from 'commander';
import { FAILED, warn } from '../output/print.js';
import { UserError, codeOf } from '../profile/errors.js';

function reworded(message: string): string {
  const text = message.replace(/^error: /, '').trim();
  return text.replaceAll('\n', ' ');
}

/** Has a command throw instead of exiting, and word its errors as we do. */
export function withOurErrors(command: Command, context = ''): Command {
  return command
    .exitOverride()
    .configureOutput({ outputError: (message) => warn(context + reworded(message)) });
}

/** Ends the process for an error that is the user's to fix. Any other is a bug of ours, and keeps its stack. */
export function fail(error: unknown): never {
  if (error instanceof UserError) warn(error.message);
  else if (!String(codeOf(error)).startsWith('commander.')) throw error;
  process.exit((error as Partial<CommanderError>).exitCode === 0 ? 0 : FAILED);
}
