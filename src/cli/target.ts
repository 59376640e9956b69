// Profiles what the user named, which is a script or a command, in another process.

import { namesScript } from '../run/start/script.js';
import type { Measuring, Reporting, Script } from '../report/output/request.js';
import { profileAsAsked } from '../supervise/processes/calibration.js';
import { profileCommand } from '../supervise/processes/command.js';
import { profileInFreshProcess } from '../supervise/processes/fresh.js';
import type { Outcome, Series } from '../supervise/processes/series.js';
import { runInForeground } from '../supervise/processes/foreground.js';
import { accountOf } from '../profile/account.js';
import type { Profile } from '../profile/types.js';

/** A script with its arguments, or the words of a command. */
export type Target = { script: Script; args: string[]; nodeFlags?: string[] } | string[];

export function targetOf(words: string[]): Target {
  return namesScript(words[0]) ? { script: { file: words[0] }, args: words.slice(1) } : words;
}

/** A run's profile, with what a series needs to know of it. */
export type Profiled = Outcome & { profile: Profile };

export async function profileApart(
  series: Series,
  target: Target,
  asked: Measuring,
  reporting: Reporting,
): Promise<Profiled> {
  const once = (measuring: Measuring): Promise<Profile> =>
    series.once((turn) =>
      Array.isArray(target)
        ? profileCommand(target, measuring, reporting, turn)
        : profileInFreshProcess({ ...target, measuring, reporting }, ([flag, ...args]) =>
            runInForeground(process.execPath, [flag, ...(target.nodeFlags ?? []), ...args], {
              ...turn,
              isOurs: true,
            }),
          ),
    );
  const profile = await profileAsAsked(asked, once, () => series.isStopped);
  const { exitCode, signal } = profile.run;
  return { profile, ms: accountOf(profile).runMs, exitCode, signal };
}
