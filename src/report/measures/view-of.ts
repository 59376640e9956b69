import type { Hint } from '../hints/hint.js';
import type { Profile } from '../../profile/types.js';
import { byteMeasure } from './byte-measure.js';
import { timeMeasure } from './time-measure.js';
import { View, type ViewOptions } from '../view/view.js';

/** The one place in a report that asks which kind of run it was. */
export function viewOf(profile: Profile, options: ViewOptions, findHints: (view: View) => Hint[]): View {
  return new View(profile, options, profile.run.memory ? byteMeasure : timeMeasure, findHints);
}
