import type { Command } from 'commander';
import { readFileSync } from 'node:fs';
import { prepareRun } from '../launch/run.js';
import { findScript, namesScript } from '../launch/script.js';
import { deliver } from '../output/deliver.js';
import { checkOutputs } from '../output/outputs.js';
import type { Reporting, Script } from '../output/request.js';
import { profileCommand } from '../parent/command.js';
import { profileInFreshProcess } from '../parent/fresh.js';
import { relaunch } from '../parent/relaunch.js';
import { exitLike, supervise } from '../parent/supervise.js';
import { meanProfile, scriptMs } from '../profile/combine.js';
import { UserError, causeOf } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import type { Launch } from './node-flags.js';
import {
  measuring,
  reporting,
  withMeasureOptions,
  withRepeatOptions,
  withReportOptions,
  type MeasureFlags,
  type RepeatFlags,
  type ReportFlags,
} from './options.js';
import { repeat } from './repeat.js';

type Flags = MeasureFlags & ReportFlags & RepeatFlags & { eval?: string };

export function defineRun(command: Command): Command {
  command
    .description('profile a script or a command (the default command)')
    .argument('[script]', 'a JavaScript or TypeScript file, - for stdin, or a command such as `npm test`')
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

async function runRepeatedly(
  wanted: Reporting,
  flags: Flags,
  once: (onStop: () => void) => Promise<Profile>,
): Promise<void> {
  const { results, last } = await repeat(flags, !wanted.print, async (onStop) => {
    const profile = await once(onStop);
    return { profile, ms: scriptMs(profile.run), exitCode: profile.run.exitCode, signal: profile.run.signal };
  });
  exitLike(last, deliver(meanProfile(results.map(({ profile }) => profile)), wanted, 2));
}

/** For a script that runs in this process, returns the function that starts it. */
export function run(words: string[], flags: Flags, launch: Launch): (() => void) | Promise<void> {
  const wanted = reporting(flags, 2, true);
  const isRepeated = (flags.runs ?? 1) + (flags.warmup ?? 0) > 1;
  if (flags.eval === undefined && words.length > 0 && !namesScript(words[0])) {
    checkOutputs(wanted.outputs);
    return runRepeatedly(wanted, flags, (onStop) =>
      profileCommand(words, measuring(flags), isRepeated ? undefined : wanted, { onStop }),
    );
  }

  const relaunched = isRepeated ? undefined : relaunch(launch.nodeFlags, ['run', ...launch.words]);
  if (relaunched) return relaunched;
  const script: Script = flags.eval === undefined ? scriptOf(words[0]) : { code: flags.eval, from: '-e' };
  const request = {
    script,
    args: words.slice(flags.eval === undefined ? 1 : 0),
    measuring: measuring(flags),
  };
  if (!isRepeated) return prepareRun({ ...request, reporting: wanted });
  checkOutputs(wanted.outputs, findScript(script).path);
  return runRepeatedly(wanted, flags, (onStop) =>
    profileInFreshProcess(request, (args) =>
      supervise(process.execPath, [args[0], ...launch.nodeFlags, ...args.slice(1)], { onStop, isOurs: true }),
    ),
  );
}
