import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { meanProfile, scriptMs } from '../profile/combine.js';
import { UserError, causeOf } from '../profile/errors.js';
import { deliver } from '../output/deliver.js';
import { profileInFreshProcess } from '../parent/fresh.js';
import { checkOutputs } from '../output/outputs.js';
import type { RunRequest, Script } from '../output/request.js';
import { prepareRun } from '../launch/run.js';
import { findScript } from '../launch/script.js';
import { measuring, reporting, withMeasureOptions, withRepeatOptions, withReportOptions } from './options.js';
import type { MeasureFlags, RepeatFlags, ReportFlags } from './options.js';
import { exitLike, repeat } from './repeat.js';

type Flags = MeasureFlags & ReportFlags & RepeatFlags & { eval?: string };

export function defineRun(command: Command): Command {
  command
    .description('profile a script (the default command)')
    .argument('[script]', 'a JavaScript or TypeScript file, or - for stdin')
    .argument('[args...]', "everything after the script is the script's")
    .option('-e, --eval <code>', 'profile this code instead of a file')
    .passThroughOptions();
  return withReportOptions(withRepeatOptions(withMeasureOptions(command)));
}

function scriptOf(file: string | undefined): Script {
  if (file === undefined) throw new UserError('no script was given; `linetick --help` shows how');
  if (file !== '-') return { file };
  try {
    return { code: readFileSync(0, 'utf8'), from: '-' };
  } catch (error) {
    throw new UserError(`cannot read stdin: ${causeOf(error)}`);
  }
}

async function runRepeatedly({ reporting: wanted, ...request }: RunRequest, flags: Flags): Promise<void> {
  checkOutputs(wanted.outputs, findScript(request.script).path);
  const { results, last } = await repeat(flags, !wanted.print, async () => {
    const profile = await profileInFreshProcess(request);
    return { profile, ms: scriptMs(profile.run), exitCode: profile.run.exitCode, signal: profile.run.signal };
  });
  exitLike(last, deliver(meanProfile(results.map(({ profile }) => profile)), wanted, 2));
}

/** For a single run, returns the function that starts the script. */
export function run(words: string[], flags: Flags): (() => void) | Promise<void> {
  const script: Script = flags.eval === undefined ? scriptOf(words[0]) : { code: flags.eval, from: '-e' };
  const args = words.slice(flags.eval === undefined ? 1 : 0);
  const request = { script, args, measuring: measuring(flags), reporting: reporting(flags, 2, true) };
  return (flags.runs ?? 1) + (flags.warmup ?? 0) > 1 ? runRepeatedly(request, flags) : prepareRun(request);
}
