// A fault in the analysis must not lose a run that may have taken an hour.

import { join } from 'node:path';
import { analyse } from '../analysis/analyse.js';
import { RECORDING_FORMAT, type RunRecording } from '../analysis/recording.js';
import { UserError, causeOf } from '../profile/errors.js';
import { profileChunks } from '../profile/serialize.js';
import type { Profile } from '../profile/types.js';
import { writeAtomically } from '../system/atomic-write.js';
import { privateFolder } from '../system/cache-folder.js';

/** If the analysis fails, this keeps the recording where `linetick report` can try again, and says where that is. */
export function analyseOrKeep(recording: RunRecording): Profile {
  try {
    return analyse(recording);
  } catch (error) {
    let path: string;
    try {
      path = join(privateFolder(), `recording-${Math.round(recording.startedAt)}.json`);
      writeAtomically(path, profileChunks(recording));
    } catch {
      throw error;
    }
    throw new UserError(
      `cannot work out the profile: ${causeOf(error)}; the recording is kept, for \`linetick report ${path}\``,
    );
  }
}

/** The profile of a recording that was kept, or undefined if these bytes are something else. */
export function fromKeptRecording(bytes: Buffer, name: string): Profile | undefined {
  if (!bytes.toString('utf8', 0, 50).includes(`"${RECORDING_FORMAT}"`)) return undefined;
  try {
    return analyse(JSON.parse(bytes.toString()) as RunRecording);
  } catch (error) {
    throw new UserError(`cannot work out a profile from ${name}: ${causeOf(error)}`);
  }
}
