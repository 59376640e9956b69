import type { Measuring } from '../../report/output/request.js';
import type * as Calibrate from '../../analysis/calibration/calibrate.js';
import { withNotes } from '../../profile/notes.js';
import type { Profile } from '../../profile/types.js';

/** Profiles with `once`: one time or, to calibrate, two. The run without probes comes first, as a user's own would. */
export async function profileAsAsked(
  measuring: Measuring,
  once: (measuring: Measuring) => Promise<Profile>,
  isStopped: () => boolean = () => false,
): Promise<Profile> {
  if (!measuring.calibrate) return once(measuring);
  const sampled = await once({ ...measuring, mode: 'sample' });
  if (isStopped() || sampled.run.signal) {
    return withNotes(sampled, [
      { kind: 'calibrated', text: 'The first of the two runs was stopped, so there are no hits.' },
    ]);
  }
  const probed = await once(measuring);
  if (probed.noteKinds?.includes('covered')) return probed;
  return (require('../../analysis/calibration/calibrate.js') as typeof Calibrate).calibrated(sampled, probed);
}
