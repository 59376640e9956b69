// What a reader must know before trusting the figures.

import { notesOf } from '../../profile/notes.js';
import { counted } from '../../profile/numbers.js';
import { addTo } from '../../profile/statistics.js';
import { spread } from '../view/summary.js';
import type { View } from '../view/view.js';

const MOST_NOTES_OF_A_KIND = 5;

function notes({ profile, options }: View): string[] {
  const counts = new Map<string, number>();
  const shown = notesOf(profile).filter(({ kind }) => {
    addTo(counts, kind, 1);
    return options.all || counts.get(kind)! <= MOST_NOTES_OF_A_KIND;
  });
  const left = profile.notes.length - shown.length;
  return [
    ...shown.map(({ text }) => text),
    ...(left > 0 ? [`--all shows ${counted(left, 'more note')}.`] : []),
  ];
}

function nothingToShow(view: View): string | false {
  if (view.files.length > 0) {
    return (
      view.options.lines !== undefined &&
      view.rows.length === 0 &&
      `--lines ${view.options.lines} matches no statement.`
    );
  }
  return view.profile.notes.length === 0 && 'Nothing was profiled: the script is empty, ignored or excluded.';
}

function repeats({ profile: { run } }: View): string | false {
  if (!run.combined) return false;
  const { as, scriptMs: times } = run.combined;
  return `Figures are the ${as} of ${times.length} runs. One took ${spread(times)}.`;
}

function stop({ profile: { run } }: View): string | false {
  const at = run.stoppedAt && `${run.stoppedAt.path}:${run.stoppedAt.line}`;
  if (run.end !== 'checkpoint') return at !== undefined && `Stopped on ${at}.`;
  return `This checkpoint was saved before the run ended${at ? `, while it was on ${at}` : ''}, so its figures are partial.`;
}

export function remarks(view: View): string[] {
  const said = [notes(view), nothingToShow(view), view.measure.remarks(), repeats(view), stop(view)];
  return said.flatMap((remark) => remark || []);
}
