import { unusedIncludes, type Selection } from '../loader/selection.js';
import { withNotes, type Note } from '../profile/notes.js';
import { duration } from '../profile/numbers.js';
import type { From, Profile } from '../profile/types.js';
import { withoutHome } from '../system/home.js';
import type { Parts } from './parts.js';

const momentOf = (from: From): string =>
  from === 'listening' ? 'a server listened' : `${duration(from)} had passed`;

/** Each process adds this note when it begins to record. */
export function fromNote(from: From): Note {
  return {
    kind: 'from',
    text: `Recording began once ${momentOf(from)}. Lines that also ran before are marked ≥ or ?.`,
  };
}

function neverBegan({ noteKinds, files }: Profile, from: From | undefined): Note[] {
  if (from === undefined || files.length === 0 || noteKinds?.includes('from')) return [];
  return [
    {
      kind: 'nothing',
      text: `Nothing was recorded: the run ended before ${momentOf(from)}, which --from waits for.`,
    },
  ];
}

/** Adds the notes that can only be written once all of a run's processes have been heard. */
export function withMisses(
  profile: Profile,
  parts: Parts,
  selection: Pick<Selection, 'cwd' | 'include'>,
  from: From | undefined,
): Profile {
  const unused = unusedIncludes(
    selection,
    profile.files.map(({ path }) => path),
  ).map((pattern): Note => ({
    kind: 'unused-include',
    text: withoutHome(`--include ${pattern} matches no file in this profile.`),
  }));
  return withNotes(profile, [...parts.refusals(), ...unused, ...neverBegan(profile, from)]);
}
