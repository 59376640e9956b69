import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Command } from 'commander';
import { UserError, causeOf, codeOf } from '../profile/errors.js';
import { duration } from '../report/numbers.js';
import { spread } from '../report/summary.js';
import { warn } from '../output/deliver.js';
import { withRepeatOptions, type RepeatFlags } from './options.js';
import { exitLike, repeat, type Outcome } from './repeat.js';

export function defineTime(command: Command): Command {
  command
    .description('time any command, unprofiled')
    .usage('[options] -- <command...>')
    .argument('<command...>')
    .passThroughOptions();
  return withRepeatOptions(command);
}

async function timeOnce(words: string[], inShell = false): Promise<Outcome> {
  const start = performance.now();
  try {
    const quoted = words.map((word) =>
      /^[\w./:\\=-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`,
    );
    const child = inShell
      ? spawn(quoted.join(' '), { stdio: 'inherit', shell: true })
      : spawn(words[0], words.slice(1), { stdio: 'inherit' });
    const [exitCode, signal] = (await once(child, 'exit')) as [number | null, string | null];
    return { ms: performance.now() - start, exitCode, signal: signal ?? undefined };
  } catch (error) {
    // On Windows, commands such as npm are batch files, which only a shell can start.
    if (process.platform === 'win32' && !inShell) return timeOnce(words, true);
    throw new UserError(
      `cannot run ${words[0]}: ${codeOf(error) === 'ENOENT' ? 'command not found' : causeOf(error)}`,
    );
  }
}

export async function time(words: string[], flags: RepeatFlags): Promise<void> {
  const { results, last } = await repeat(flags, false, () => timeOnce(words));
  const times = results.map(({ ms }) => ms);
  const figures =
    times.length > 1 ? `${times.length} runs took ${spread(times)}` : `took ${duration(times[0])}`;
  warn(last.exitCode === 0 ? figures : `${figures} (${last.signal ?? `exit ${last.exitCode}`})`);
  exitLike(last);
}
