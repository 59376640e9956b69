import { unusedIncludes, type Selection } from '../loader/selection.js';
import { withNotes, type Note } from '../profile/notes.js';
import type { Profile } from '../profile/types.js';
import { withoutHome } from '../system/home.js';
import type { Parts } from './parts.js';

/** Adds the notes that can only be written once all of a run's processes have been heard. */
export function withMisses(
  profile: Profile,
  parts: Parts,
  selection: Pick<Selection, 'cwd' | 'include'>,
): Profile {
  const unused = unusedIncludes(
    selection,
    profile.files.map(({ path }) => path),
  ).map((pattern): Note => ({
    kind: 'unused-include',
    text: withoutHome(`--include ${pattern} matches no file in this profile.`),
  }));
  return withNotes(profile, [...parts.refusals(), ...unused]);
}
