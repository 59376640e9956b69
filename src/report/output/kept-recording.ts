// A fault in the analysis must not lose a run that may have taken an hour.

import { join } from 'node:path';
import { analyse } from '../../analysis/analyse.js';
import type { RunRecording } from '../../analysis/recording.js';
import { UserError, causeOf } from '../../profile/errors.js';
import type { Profile } from '../../profile/types.js';
import { writeAtomically } from '../../system/atomic-write.js';
import { privateFolder } from '../../system/cache-folder.js';

export const analyseOrKeep = (recording: RunRecording): Profile =>
  orKeep(recording, recording.startedAt, () => analyse(recording));

/** If `work` fails, this keeps the recording where `linetick report` can try again, and says where that is. */
export function orKeep(recording: object, startedAt: number, work: () => Profile): Profile {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) throw error;
    let path: string;
    try {
      path = join(privateFolder(), `recording-${Math.round(startedAt)}.json`);
      writeAtomically(path, [JSON.stringify(recording)]);
    } catch {
      throw error;
    }
    throw new UserError(
      `cannot work out the profile: ${causeOf(error)}; the recording is kept, for \`linetick report ${path}\``,
    );
  }
}
