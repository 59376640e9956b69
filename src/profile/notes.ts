// Notes are the sentences in a profile that say what could not be measured as asked. Their text is for people, and code
// that needs to tell them apart uses their kind.

import type { Profile } from './types.js';

export type NoteKind =
  /** A file that was meant to be profiled ran without probes. */
  | 'unprofiled'
  /** A built file is shown instead of its sources. */
  | 'unmapped'
  /** A file ran without the decorator metadata that its tsconfig asks for. */
  | 'metadata'
  /** A command ran none of the project's code, or the run ended before `--from`. */
  | 'nothing'
  /** A process did work that is in no figure. */
  | 'partial'
  /** A process could not save what it had recorded. */
  | 'lost'
  /** The times are from a second run, or the two runs differed. */
  | 'calibrated'
  /** Lines are only roughly known from V8's samples. */
  | 'rough'
  /** A file was not the same in all runs. */
  | 'changed'
  /** A process was only sampled, because V8 took its coverage. */
  | 'covered'
  /** The analysis found that its sums do not agree. */
  | 'unsound'
  /** The whole process stood still. */
  | 'stall'
  | 'paused'
  /** Recording began when `--from` said. */
  | 'from'
  /** The heap was not searched for what keeps it. */
  | 'no-keepers'
  | 'unused-include'
  /** From a release that saved no kinds. */
  | 'other';

export interface Note {
  kind: NoteKind;
  text: string;
}

type SavedNotes = Pick<Profile, 'notes' | 'noteKinds'>;

export function notesOf({ notes, noteKinds }: SavedNotes): Note[] {
  return notes.map((text, index) => ({ kind: (noteKinds?.[index] ?? 'other') as NoteKind, text }));
}

/** The fields that a profile keeps notes in. A note that is given twice is kept once. */
export function savedNotes(notes: Note[]): SavedNotes {
  const kinds = new Map(notes.map(({ text, kind }) => [text, kind]));
  return { notes: [...kinds.keys()], ...(kinds.size > 0 && { noteKinds: [...kinds.values()] }) };
}

export function withNotes<T extends SavedNotes>(profile: T, more: Note[]): T {
  return { ...profile, ...savedNotes([...notesOf(profile), ...more]) };
}
