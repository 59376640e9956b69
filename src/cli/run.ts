import type { Command } from 'commander';
import { readFileSync } from 'node:fs';
import { prepareRun } from '../run/start/run.js';
import { findScript, namesScript } from '../run/start/script.js';
import { deliver } from '../report/output/deliver.js';
import { checkOutputs, restoreEarlier } from '../report/output/outputs.js';
import { UNREPORTED, type Reporting, type Script } from '../report/output/request.js';
import { relaunch } from '../supervise/processes/relaunch.js';
import { Series, isRepeated, type Repeats } from '../supervise/processes/series.js';
import { exitLike } from '../supervise/processes/foreground.js';
import { meanProfile } from '../profile/combine.js';
import { UserError, causeOf } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import { checkpointPaths, saveCheckpoint } from '../supervise/owner/checkpoints.js';
import type { Launch } from './node-flags.js';
import { measuring, reporting, type MeasureFlags, type ReportFlags } from './flags.js';
import { withMeasureOptions, withRepeatOptions, withReportOptions } from './options.js';
import { profileApart, type Target } from './target.js';

type Flags = MeasureFlags & ReportFlags & Repeats & { eval?: string };

export function defineRun(command: Command): Command {
  command
    .description('profile a script or a command (the default command)')
    .argument('[script]', 'a JavaScript or TypeScript file, - for stdin, or a command such as `npm test`')
    .argument('[args...]', "everything after the script is the script's")
    .option('-e, --eval <code>', 'profile this code instead of a file')
    .passThroughOptions();
  return withReportOptions(withRepeatOptions(withMeasureOptions(command)));
}

const runsAgain = (flags: Flags): boolean => isRepeated(flags) || flags.calibrate === true;

function scriptOf(file: string | undefined): Script {
  if (file === undefined) throw new UserError('no script was given; `linetick --help` shows how');
  if (file !== '-') return { file };
  try {
    return { code: readFileSync(0, 'utf8'), from: '-' };
  } catch (error) {
    throw new UserError(`cannot read stdin: ${causeOf(error)}`);
  }
}

/** Until the end, the files that the mean will go to hold the runs that have finished, or else the first one's checkpoints. */
async function runApart(target: Target, flags: Flags, wanted: Reporting): Promise<void> {
  const checkpoints = checkpointPaths(wanted);
  const { results, last } = await Series.of(runsAgain(flags), 1, (series) =>
    series.repeat<Profile>(flags, !wanted.print, (soFar) => {
      if (soFar.length > 0) saveCheckpoint(meanProfile(soFar), checkpoints);
      const interim = soFar.length > 0 ? UNREPORTED : { ...UNREPORTED, checkpoints };
      return profileApart(series, target, measuring(flags), runsAgain(flags) ? interim : wanted);
    }),
  ).catch((error: unknown) => {
    wanted.outputs.forEach(restoreEarlier);
    throw error;
  });
  exitLike(last.run, deliver(meanProfile(results.length > 0 ? results : [last]), wanted, 2));
}

/** For a script that runs in this process, returns the function that starts it. */
export function run(words: string[], flags: Flags, launch: Launch): (() => void) | Promise<void> {
  const wanted = reporting(flags, 2, true);
  if (flags.eval === undefined && words.length > 0 && !namesScript(words[0])) {
    checkOutputs(wanted.outputs);
    return runApart(words, flags, wanted);
  }

  const relaunched = runsAgain(flags) ? undefined : relaunch(launch.nodeFlags, ['run', ...launch.words]);
  if (relaunched) return relaunched;
  const script: Script = flags.eval === undefined ? scriptOf(words[0]) : { code: flags.eval, from: '-e' };
  const args = words.slice(flags.eval === undefined ? 1 : 0);
  if (!runsAgain(flags)) return prepareRun({ script, args, measuring: measuring(flags), reporting: wanted });
  checkOutputs(wanted.outputs, findScript(script).path);
  return runApart({ script, args, nodeFlags: launch.nodeFlags }, flags, wanted);
}
