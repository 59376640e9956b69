import type { Diff } from '../../profile/diff.js';
import { MARKDOWN_LIMIT, code, fittedTable, prose } from '../markdown/syntax.js';
import { commandLine } from '../view/summary.js';
import type { ViewOptions } from '../view/view.js';
import { SIDES, diffNotes, noLines, tables, timeOf, verdict } from './diff.js';

export function markdownDiff(diff: Diff, options: ViewOptions): string {
  const sides = SIDES.map(
    (side) => `- ${side}: ${code(commandLine(diff[side]), 300)}, ${timeOf(diff[side])}`,
  );
  const changed = tables(diff, options.top).map((table) => fittedTable(table, MARKDOWN_LIMIT / 3));
  const notes = diffNotes(diff).map((note) => `> ${prose(note)}`);
  return `${['### linetick diff', `**${prose(verdict(diff))}**`, ...(diff.failed ?? []).map((reason) => `**Failed.** ${prose(reason)}`), ...(diff.unjudged ?? []).map((reason) => `**Not judged.** ${prose(reason)}`), sides.join('\n'), ...(changed.length > 0 ? changed : [noLines(diff)]), ...notes].join('\n\n')}\n`;
}
