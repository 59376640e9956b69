import type { Command } from 'commander';
import { deliver } from '../report/output/deliver.js';
import { checkOutputs } from '../report/output/outputs.js';
import { FAILED, warn } from '../report/output/print.js';
import type { Sources } from '../report/output/read-profile.js';
import { duration } from '../profile/numbers.js';
import { STOP_SIGNALS } from '../system/processes.js';
import { reporting, type ReportFlags } from './flags.js';
import { withReportOptions, withSourceOptions } from './options.js';
import * as values from './values.js';

type Flags = ReportFlags & Sources & { timeout?: number; port?: number };

export function defineAttach(command: Command): Command {
  command
    .description('sample a running Node process, until Ctrl-C or --timeout')
    .argument('<pid>', 'its process id', values.wholeNumber(1))
    .option('--timeout <time>', 'stop sampling then, and report', values.time)
    .option(
      '--port <n>',
      'the port of an inspector that is open already, if its flags do not say',
      values.wholeNumber(1),
    );
  return withReportOptions(withSourceOptions(command, 'the process are (default: its working directory)'));
}

export async function attach([word]: string[], flags: Flags): Promise<void> {
  const { profileRunning } = await import('../supervise/attach/attach.js');
  const wanted = reporting(flags, 1, true);
  checkOutputs(wanted.outputs);
  let stop = (): void => {};
  const stopped = new Promise<void>((resolve) => (stop = resolve));
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  let timer: NodeJS.Timeout | undefined;
  let isLeftOpen = false;
  const onLeftOpen = (): void => void (isLeftOpen = true);
  const onStart = (children?: string): void => {
    if (flags.timeout! < 2 ** 31) timer = setTimeout(stop, flags.timeout);
    if (wanted.print) {
      warn(`sampling ${word}${timer ? ` for ${duration(flags.timeout!, 2)}` : ''}; Ctrl-C stops and reports`);
      if (children) warn(`${word} ${children}`);
    }
  };
  const profile = await profileRunning(Number(word), { ...flags, stopped, onStart, onLeftOpen }).finally(() =>
    clearTimeout(timer),
  );
  process.exitCode = Math.max(deliver(profile, wanted, 1), isLeftOpen ? FAILED : 0);
}
