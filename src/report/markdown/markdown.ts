// A report to paste into a GitHub issue.

import { counted } from '../../profile/numbers.js';
import { answerOf } from '../answer/answer.js';
import { remarks } from '../measures/remarks.js';
import { sortedLines } from '../measures/tables.js';
import { textListing } from '../terminal/listing.js';
import { painter } from '../terminal/paint.js';
import { listings, type Listing } from '../view/listing.js';
import { commandLine, headline, resources } from '../view/summary.js';
import type { View } from '../view/view.js';
import { markdownAnswer } from './answer.js';
import { MARKDOWN_LIMIT, code, fenced, fitted, fittedTable, prose } from './syntax.js';

const WIDTH = 110;
const WHOLE_UP_TO_LINES = 30;
/** What one table may take, and how long an excerpt may be if it is not to be folded. */
const TABLE_ROOM = MARKDOWN_LIMIT / 10;
const OPEN_LINES = 45;

function excerpt(view: View, listing: Listing, room: number): string {
  const lines = textListing(view, listing, WIDTH, painter(false));
  return fitted(lines, room, (shown) =>
    fenced(shown.length < lines.length ? [...shown, '   ⋮ cut to fit'] : shown),
  );
}

export function markdown(view: View): string {
  const { run } = view.profile;
  const { foremost, leading, further } = view.measure.tables();
  const open = [
    `### linetick: ${code(commandLine(run), 300)}`,
    ...foremost.map((table) => fittedTable(table, TABLE_ROOM)),
    ...(view.sort === 'self'
      ? markdownAnswer(answerOf(view), TABLE_ROOM)
      : [fittedTable(sortedLines(view), TABLE_ROOM)]),
    ...leading.map((table) => fittedTable(table, TABLE_ROOM)),
    fitted(remarks(view), TABLE_ROOM, (shown) => shown.map((remark) => `> ${prose(remark)}`).join('\n>\n')),
    prose(headline(view).join(' · ')),
    prose(
      Object.entries(run.versions ?? {})
        .map((entry) => entry.join(' '))
        .join(' · '),
    ),
    prose(`Node ${run.node} on ${run.platform} · ${run.startedAt} · ${run.clock} clock`),
  ];
  const folded = [
    ...further.map((table) => fittedTable(table, TABLE_ROOM)),
    prose(resources(view.profile).join(' · ')),
  ];

  const listed = listings(view, WHOLE_UP_TO_LINES);
  let room = MARKDOWN_LIMIT - [...open, ...folded].join('\n\n').length - 200;
  for (const [index, listing] of listed.entries()) {
    const text = excerpt(view, listing, room);
    if (text === '') {
      folded.push(`${counted(listed.length - index, 'more file')} did not fit.`);
      break;
    }
    (index === 0 && text.split('\n').length <= OPEN_LINES ? open : folded).push(text);
    room -= text.length + 2;
  }
  return `${[...open, '<details><summary>More of the profile</summary>', ...folded, '</details>'].filter(Boolean).join('\n\n')}\n`;
}
