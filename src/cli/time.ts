import type { Command } from 'commander';
import { warn } from '../report/output/print.js';
import { Series, isRepeated, type Repeats } from '../supervise/processes/series.js';
import { exitLike } from '../supervise/processes/foreground.js';
import { timeOnce } from '../supervise/processes/timing.js';
import { duration } from '../profile/numbers.js';
import { spread } from '../report/view/summary.js';
import { withRepeatOptions } from './options.js';

export function defineTime(command: Command): Command {
  command
    .description('time any command, unprofiled')
    .usage('[options] -- <command...>')
    .argument('<command...>')
    .passThroughOptions();
  return withRepeatOptions(command);
}

export async function time(words: string[], flags: Repeats): Promise<void> {
  const { results, last } = await Series.of(isRepeated(flags), 1, (series) =>
    series.repeat(flags, false, async () => ({ run: await series.once((turn) => timeOnce(words, turn)) })),
  );
  const times = (results.length > 0 ? results : [last]).map(({ run }) => run.ms);
  const figures =
    times.length > 1 ? `${times.length} runs took ${spread(times)}` : `took ${duration(times[0])}`;
  warn(last.run.exitCode === 0 ? figures : `${figures} (${last.run.signal ?? `exit ${last.run.exitCode}`})`);
  exitLike(last.run);
}
