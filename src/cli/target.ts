// Profiles what the user named, which is a script or a command, in another process.

import { namesScript } from '../run/start/script.js';
import type { Measuring, Reporting, Script } from '../report/output/request.js';
import { profileAsAsked } from '../supervise/processes/calibration.js';
import { profileCommand } from '../supervise/processes/command.js';
import { profileInFreshProcess } from '../supervise/processes/fresh.js';
import type { Series } from '../supervise/processes/series.js';
import { runInForeground } from '../supervise/processes/foreground.js';
import type { Profile } from '../profile/types.js';

/** A script with its arguments, or the words of a command. */
export type Target = { script: Script; args: string[]; nodeFlags?: string[] } | string[];

export function targetOf(words: string[]): Target {
  return namesScript(words[0]) ? { script: { file: words[0] }, args: words.slice(1) } : words;
}

export function profileApart(
  series: Series,
  target: Target,
  asked: Measuring,
  reporting: Reporting,
): Promise<Profile> {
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
  return profileAsAsked(asked, once, () => series.isStopped);
}
