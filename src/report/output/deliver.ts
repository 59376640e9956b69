// Saves and prints a finished profile.

import { notesOf, type NoteKind } from '../../profile/notes.js';
import type { Profile } from '../../profile/types.js';
import { render, type FormatName } from '../formats.js';
import type { ViewOptions } from '../view/view.js';
import { writeAtomically } from '../../system/atomic-write.js';
import { attempt } from '../../system/attempt.js';
import { brokenBudgets } from './budgets.js';
import { lastRunPath } from './last-run.js';
import { writeOutput } from './outputs.js';
import { FAILED, print, warn } from './print.js';
import type { Output, Reporting } from './request.js';

const MISSES: NoteKind[] = ['unprofiled', 'metadata', 'nothing', 'lost', 'unsound'];
const OVER_BUDGET = 1;

/** Whether a run that has just ended has lost a part of its recording. */
const isIncomplete = ({ noteKinds = [] }: Profile, { savesLastRun }: Reporting): boolean =>
  savesLastRun && noteKinds.includes('lost');

/** Saves and prints whatever `lay` lays out. Returns a message for each failure, and whether there was none. */
export function publish(
  lay: (format: FormatName, view: ViewOptions, output?: Output) => string | Uint8Array,
  { outputs, print: format, view }: Reporting,
  fd: 1 | 2,
  printsFirst = false,
): { failures: string[]; isWhole: boolean } {
  const plain = { ...view, color: false, columns: undefined, links: undefined };
  const save = (): string[] =>
    outputs.flatMap((output) => writeOutput(output, () => [lay(output.format, plain, output)]) ?? []);
  // Files are saved first as a rule, since a pager can block the printing.
  const early = printsFirst ? undefined : save();
  const isPrinted = !format || print(fd, () => lay(format, view));
  const failures = early ?? save();
  return { failures, isWhole: isPrinted && failures.length === 0 };
}

/** Returns the exit status that the reporting calls for: 0, OVER_BUDGET or FAILED. */
export function deliver(profile: Profile, reporting: Reporting, fd: 1 | 2): number {
  let json: string | undefined;
  const lay: Parameters<typeof publish>[0] = (format, view, output) => {
    if (output?.earlier && isIncomplete(profile, reporting)) {
      throw new Error('figures are missing, so the earlier report is kept');
    }
    return format === 'json' ? (json ??= `${JSON.stringify(profile)}\n`) : render(profile, format, view);
  };
  const isKept =
    reporting.savesLastRun &&
    attempt(() => (writeAtomically(lastRunPath(reporting.view.cwd), [lay('json', {})]), true));
  // Someone who pressed Ctrl-C is waiting for the report.
  const { failures, isWhole } = publish(lay, reporting, fd, profile.run.end === 'signal');
  const { over, invalid } = brokenBudgets(profile, reporting.budgets);
  const missed = notesOf(profile)
    .filter(({ kind }) => reporting.warnsOfMisses && MISSES.includes(kind))
    .map(({ text }) => text);
  const kept = isKept ? '; `linetick report` still has the profile' : '';
  [...missed, ...over, ...invalid, ...failures.map((each) => each + kept)].forEach(warn);
  if (!isWhole || isIncomplete(profile, reporting) || invalid.length > 0) return FAILED;
  return over.length > 0 ? OVER_BUDGET : 0;
}
