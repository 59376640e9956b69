// Saves and prints a finished profile.

import { causeOf, codeOf } from '../profile/errors.js';
import { notesOf, type NoteKind } from '../profile/notes.js';
import { profileChunks } from '../profile/serialize.js';
import type { Profile } from '../profile/types.js';
import { render } from '../report/formats.js';
import { printable } from '../report/printable.js';
import { writeAll, writeAtomically } from '../system/atomic-write.js';
import { brokenBudgets } from './budgets.js';
import { lastRunPath } from './outputs.js';
import type { Reporting } from './request.js';

const MISSES: NoteKind[] = ['unprofiled', 'metadata', 'nothing'];
const OVER_BUDGET = 1;
export const FAILED = 2;

export function warn(message: string): void {
  try {
    writeAll(2, [`linetick: ${message.split('\n').map(printable).join('\n')}\n`]);
  } catch {
    // There is nowhere left to say it.
  }
}

/** Prints on stdout or stderr. False if that failed, which a reader that has seen enough does not count as. */
export function print(fd: number, content: string | Uint8Array): boolean {
  try {
    writeAll(fd, [content]);
    return true;
  } catch (error) {
    warn(`cannot print the report: ${causeOf(error)}`);
    return codeOf(error) === 'EPIPE';
  }
}

function saveLastRun(profile: Profile): boolean {
  try {
    writeAtomically(lastRunPath(), profileChunks(profile));
    return true;
  } catch {
    return false;
  }
}

/** Returns a message for each file that could not be written. */
function save(profile: Profile, reporting: Reporting): string[] {
  const isKept = reporting.savesLastRun && saveLastRun(profile);
  const view = { ...reporting.view, color: false, columns: undefined };
  return reporting.outputs.flatMap(({ name, path, format }) => {
    try {
      writeAtomically(path, format === 'json' ? profileChunks(profile) : [render(profile, format, view)]);
      return [];
    } catch (error) {
      return `cannot write ${name}: ${causeOf(error)}${isKept ? '; `linetick report` still has the profile' : ''}`;
    }
  });
}

/** Returns the exit status that the reporting calls for: 0, OVER_BUDGET or FAILED. */
export function deliver(profile: Profile, reporting: Reporting, fd: 1 | 2): number {
  // Files come first, since a pager can hold the report up. But someone who pressed Ctrl-C is waiting for it.
  const early = profile.run.end === 'signal' ? undefined : save(profile, reporting);
  const isPrinted = !reporting.print || print(fd, render(profile, reporting.print, reporting.view));
  const failures = early ?? save(profile, reporting);
  const { over, invalid } = brokenBudgets(profile, reporting.budgets);
  const missed = notesOf(profile)
    .filter(({ kind }) => reporting.warnsOfMisses && MISSES.includes(kind))
    .map(({ text }) => text);
  [...missed, ...over, ...invalid, ...failures].forEach(warn);
  if (!isPrinted || failures.length + invalid.length > 0) return FAILED;
  return over.length > 0 ? OVER_BUDGET : 0;
}
