import { unusedIncludes } from '../../run/loader/selection.js';
import { withNotes, type Note } from '../../profile/notes.js';
import { duration } from '../../profile/numbers.js';
import type { From, Profile } from '../../profile/types.js';
import { withoutHome } from '../../system/home.js';
import type { Participants } from './participants.js';
import type { Plan } from './plan.js';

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

function nothingRan({ files }: Profile, participants: Participants): Note[] {
  if (files.length > 0 || participants.absences().length > 0) return [];
  const text = participants.hasAny()
    ? 'Nothing was profiled: the Node processes that linetick could follow ran no file of the project. --include opens a package.'
    : 'Nothing was profiled: the command started no Node process that linetick could follow.';
  return [{ kind: 'nothing', text }];
}

/** Adds the notes that can only be written once all of a run's processes have been heard. */
export function withMisses(
  profile: Profile,
  participants: Participants,
  { cwd, measuring }: Plan,
  isCommand: boolean,
): Profile {
  const paths = profile.files.map(({ path }) => path);
  const unused = unusedIncludes({ cwd, ...measuring }, paths).map((pattern): Note => ({
    kind: 'unused-include',
    text: withoutHome(`--include ${pattern} matches no file in this profile.`),
  }));
  return withNotes(profile, [
    ...(isCommand ? nothingRan(profile, participants) : []),
    ...participants.absences(),
    ...unused,
    ...neverBegan(profile, measuring.from),
  ]);
}
