import type { Command } from 'commander';
import { warn } from '../output/print.js';
import { findCommand } from '../parent/find-command.js';
import { exitLike, supervise } from '../parent/supervise.js';
import { duration } from '../profile/numbers.js';
import { spread } from '../report/view/summary.js';
import { withRepeatOptions, type RepeatFlags } from './options.js';
import { repeat, type Outcome } from './repeat.js';

export function defineTime(command: Command): Command {
  command
    .description('time any command, unprofiled')
    .usage('[options] -- <command...>')
    .argument('<command...>')
    .passThroughOptions();
  return withRepeatOptions(command);
}

async function timeOnce([word, ...args]: string[], onStop: () => void): Promise<Outcome> {
  let start = 0;
  let ms = 0;
  const exit = await supervise(findCommand(word), args, {
    argv0: word,
    onStop,
    onStart(child) {
      start = performance.now();
      child.on('exit', () => (ms = performance.now() - start));
    },
  });
  return { ms, ...exit };
}

export async function time(words: string[], flags: RepeatFlags): Promise<void> {
  const { results, last } = await repeat(flags, false, (onStop) => timeOnce(words, onStop));
  const times = results.map(({ ms }) => ms);
  const figures =
    times.length > 1 ? `${times.length} runs took ${spread(times)}` : `took ${duration(times[0])}`;
  warn(last.exitCode === 0 ? figures : `${figures} (${last.signal ?? `exit ${last.exitCode}`})`);
  exitLike(last);
}
