import { percent } from '../../profile/numbers.js';
import { hintText } from '../answer/answer.js';
import { bothCounts, callShares } from '../answer/calls.js';
import { frameOf } from '../view/frames.js';
import { printable } from '../text/printable.js';
import { overlap } from '../answer/ranking.js';
import type { Row, View } from '../view/view.js';
import type { CallGraph, Neighbour } from './call-graph.js';
import { byId, element } from './dom.js';
import { editorLink } from './editor.js';
import type { Page } from './page.js';

const MOST_NEIGHBOURS = 20;

function figures(view: View, row: Row): HTMLElement {
  const pairs: [string, string | false | undefined][] = [
    [
      'hits',
      view.isCounted && Number.isInteger(row.hits) && !view.isLowerBound(row)
        ? row.hits.toLocaleString('en-US')
        : view.hitsOf(row),
    ],
    ...view.measure.details(row),
    ['waits', row.waits && overlap(row.waits)],
    ...callShares(view, row).map(({ name, share }): [string, string] => [
      `${printable(name)}()`,
      percent(share),
    ]),
  ];
  return element(
    'dl',
    '',
    ...pairs.flatMap(([name, value]) => (value ? [element('dt', '', name), element('dd', '', value)] : [])),
  );
}

/** The selected line's figures, its callers and its callees. */
export function showDetails(page: Page, graph: CallGraph): void {
  const { view } = page;
  const list = (title: string, neighbours: Neighbour[]): HTMLElement[] => {
    const items = neighbours.slice(0, MOST_NEIGHBOURS).map(({ node, ms }) => {
      const { name, line } = frameOf(view.profile, node);
      const file = view.files[node.file];
      const link = page.link({ file, line }, `${name} ${page.nameOf(file)}:${line}`);
      return element('li', '', link, element('span', 'aside', view.measure.timeWarning ? '' : view.time(ms)));
    });
    return items.length > 0 ? [element('h3', '', title), element('ul', title.toLowerCase(), ...items)] : [];
  };

  page.on('selection', () => {
    const { file, line } = page.selection!;
    const row = file.rowAt(line);
    const hint = row && view.hintFor(row);
    const { callers, callees } = graph.neighbours(view.files.indexOf(file), line);
    byId('details').replaceChildren(
      element('h2', '', page.link({ file, line }, `Line ${line}`)),
      editorLink({ file, line }),
      row && (row.hits > 0 || !view.isCounted)
        ? figures(view, row)
        : element(
            'p',
            'aside',
            row
              ? view.isLowerBound(row)
                ? 'This line may have run while nothing was recorded.'
                : 'This line never ran.'
              : 'No statement starts on this line.',
          ),
      element('p', 'aside', (row && bothCounts(row)) ?? ''),
      hint ? element('p', 'hint', printable(hintText({ ...hint, faster: hint.faster?.code }))) : '',
      ...list('Callers', callers),
      ...list('Callees', callees),
    );
  });
}
