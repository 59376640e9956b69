// Saves and prints a finished profile.

import { causeOf } from '../profile/errors.js';
import { notesOf, type NoteKind } from '../profile/notes.js';
import type { Profile } from '../profile/types.js';
import { render } from '../report/formats.js';
import { writeAtomically, type Content } from '../system/atomic-write.js';
import { attempt } from '../system/attempt.js';
import { brokenBudgets } from './budgets.js';
import { lastRunPath } from './last-run.js';
import { writeOutput } from './outputs.js';
import { FAILED, print, warn } from './print.js';
import type { Reporting } from './request.js';

const MISSES: NoteKind[] = ['unprofiled', 'metadata', 'nothing', 'lost', 'unsound'];
const OVER_BUDGET = 1;

/** Whether a run that has just ended has lost a part of its recording. */
const isIncomplete = ({ noteKinds = [] }: Profile, { savesLastRun }: Reporting): boolean =>
  savesLastRun && noteKinds.includes('lost');

/** Returns a message for each file that could not be written. */
function save(profile: Profile, reporting: Reporting): string[] {
  let json: string | Uint8Array | undefined;
  const asJson = (): Content => [(json ??= `${JSON.stringify(profile)}\n`)];
  const isKept =
    reporting.savesLastRun &&
    attempt(() => (writeAtomically(lastRunPath(reporting.view.cwd), asJson()), true));
  const view = { ...reporting.view, color: false, columns: undefined, links: undefined };
  return reporting.outputs.flatMap((output) => {
    const { format, earlier } = output;
    const failure = writeOutput(output, () => {
      if (earlier && isIncomplete(profile, reporting)) {
        throw new Error('figures are missing, so the earlier report is kept');
      }
      return format === 'json' ? asJson() : [render(profile, format, view)];
    });
    return failure ? `${failure}${isKept ? '; `linetick report` still has the profile' : ''}` : [];
  });
}

function printReport(profile: Profile, { print: format, view }: Reporting, fd: 1 | 2): boolean {
  try {
    return !format || print(fd, render(profile, format, view));
  } catch (error) {
    warn(`cannot print the report: ${causeOf(error)}`);
    return false;
  }
}

/** Returns the exit status that the reporting calls for: 0, OVER_BUDGET or FAILED. */
export function deliver(profile: Profile, reporting: Reporting, fd: 1 | 2): number {
  // Files are saved first, since a pager can block the printing. After a signal we print first, because someone who
  // pressed Ctrl-C is waiting for the report.
  const early = profile.run.end === 'signal' ? undefined : save(profile, reporting);
  const isPrinted = printReport(profile, reporting, fd);
  const failures = early ?? save(profile, reporting);
  const { over, invalid } = brokenBudgets(profile, reporting.budgets);
  const missed = notesOf(profile)
    .filter(({ kind }) => reporting.warnsOfMisses && MISSES.includes(kind))
    .map(({ text }) => text);
  [...missed, ...over, ...invalid, ...failures].forEach(warn);
  if (!isPrinted || isIncomplete(profile, reporting) || failures.length + invalid.length > 0) return FAILED;
  return over.length > 0 ? OVER_BUDGET : 0;
}
