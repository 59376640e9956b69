import { CommanderError, type Command } from 'commander';
import { UserError } from '../profile/errors.js';
import { FAILED, warn } from '../session/deliver.js';

/** Has a command throw instead of exiting, and word its errors as we do. */
export function withOurErrors(command: Command, context = ''): Command {
  const advised = (message: string): string => {
    const flag = /unknown option '([^'=]+)/.exec(message)?.[1];
    return flag && process.allowedNodeEnvironmentFlags.has(flag)
      ? `unknown option '${flag}'; Node's flags go in \`node ${flag} --import linetick/register\``
      : message;
  };
  const outputError = (message: string): void =>
    warn(
      context +
        advised(message)
          .replace(/^error: /, '')
          .trim()
          .replaceAll('\n', ' '),
    );
  return command.exitOverride().configureOutput({ outputError });
}

/** Ends the process for an error that is the user's to fix. Any other is a bug of ours, and keeps its stack. */
export function fail(error: unknown): never {
  if (error instanceof UserError) warn(error.message);
  else if (!(error instanceof CommanderError)) throw error;
  process.exit(error instanceof CommanderError && error.exitCode === 0 ? 0 : FAILED);
}
