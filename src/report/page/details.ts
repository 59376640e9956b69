// The selected line's figures, its callers and its callees. A function's first line stands for the function too.

import { bytes, count, percent } from '../../profile/numbers.js';
import { functionAround } from '../../profile/source-lines.js';
import { sum } from '../../profile/statistics.js';
import type { FunctionProfile } from '../../profile/types.js';
import { bothCounts, callShares } from '../answer/calls.js';
import { overlap } from '../answer/waits.js';
import { printable } from '../text/printable.js';
import { frameOf } from '../view/frames.js';
import type { Row, View } from '../view/view.js';
import { hintNode } from './answer.js';
import { byId, element, type Child } from './dom.js';
import { editorLink } from './editor.js';
import { neighbours, type Neighbour } from './neighbours.js';
import type { Page } from './page.js';
import type { Panel } from './panels.js';

const MOST_NEIGHBOURS = 20;
const MOST_FUNCTIONS = 2;

type Figure = [name: string, value: string | false | undefined];

const figures = (pairs: Figure[]): HTMLElement =>
  element(
    'dl',
    'row wraps',
    ...pairs.map(
      ([name, value]) => value && element('div', '', element('dt', 'aside', name), element('dd', '', value)),
    ),
  );

function lineFigures(view: View, row?: Row): Child[] {
  const say = (text: string): Child[] => [element('p', 'aside', text)];
  if (!row) return say('No statement starts on this line.');
  if (view.neverRan(row)) return say('This line never ran.');
  if (view.isCounted && row.hits === 0) return say('This line may have run while nothing was recorded.');
  const isExact = view.isCounted && Number.isInteger(row.hits) && !view.isLowerBound(row);
  const counts = bothCounts(row);
  return [
    figures([
      ['hits', isExact ? row.hits.toLocaleString('en-US') : view.hitsOf(row)],
      ...view.measure.details(row),
      ['waits', row.waits && overlap(row.waits)],
      ...callShares(view, row).map(({ name, share }): Figure => [`${printable(name)}()`, percent(share)]),
    ]),
    counts && element('p', 'aside', counts),
  ];
}

function functionFigures(view: View, fn: FunctionProfile): Child[] {
  const time = (ms: number): string | false => ms > 0 && !view.measure.timeWarning && view.time(ms);
  return [
    element('h3', '', printable(fn.name)),
    figures([
      ['calls', view.isCounted && count(fn.calls)],
      ['self', time(fn.selfMs)],
      ['total', time(fn.totalMs)],
      ['still held', !!fn.retainedBytes && bytes(fn.retainedBytes)],
    ]),
  ];
}

/** Callers are only known from the ticks that found a function running. */
function whyNoCallers(view: View, { totalMs }: FunctionProfile): string {
  return totalMs < 3 * view.tickMs || totalMs === 0
    ? 'It ran too briefly for its callers to be seen.'
    : 'None was seen. The event loop or a package called it, or it ran after an await.';
}

export function showDetails(page: Page): Panel {
  const { view } = page;
  const list = (title: string, found: Neighbour[], whyNone?: string): Child => {
    const items = found.slice(0, MOST_NEIGHBOURS).map(({ node, ms }) => {
      const { name, line } = frameOf(view.profile, node);
      const file = view.files[node.file];
      const link = page.link({ file, line }, `${name} ${page.nameOf(file)}:${line}`);
      return element('li', 'row', link, !view.measure.timeWarning && element('span', 'aside', view.time(ms)));
    });
    const rest = found.slice(MOST_NEIGHBOURS);
    const aside =
      rest.length > 0
        ? `and ${count(rest.length)} more, with ${view.time(sum(rest.map(({ ms }) => ms)))}`
        : items.length === 0 && whyNone;
    return (
      (items.length > 0 || aside) &&
      element(
        'div',
        '',
        element('h3', 'aside', title),
        items.length > 0 && element('ul', title.toLowerCase(), ...items),
        aside && element('p', 'aside', aside),
      )
    );
  };

  page.on('selection', () => {
    const { file, line } = page.selection!;
    const all = file.profile.functions;
    const functions = [...all.keys()]
      .filter((index) => all[index].line === line && all[index].calls + all[index].totalMs > 0)
      .sort((a, b) => all[b].totalMs - all[a].totalMs)
      .slice(0, MOST_FUNCTIONS);
    const { callers, callees } = neighbours(view.profile.tree, {
      file: view.files.indexOf(file),
      line,
      functions,
    });
    const row = file.rowAt(line);
    const fn = all[functions[0]] ?? (row?.hits ? functionAround(all, line) : undefined);
    const hint = row && view.hintFor(row);
    const own = element(
      'div',
      'own',
      element('div', 'row wraps', element('h3', '', `Line ${line}`), editorLink({ file, line })),
      ...(row || functions.length === 0 ? lineFigures(view, row) : []),
      ...functions.map((index) => element('div', 'function', ...functionFigures(view, all[index]))),
      hint && hintNode({ ...hint, faster: hint.faster?.code }),
    );
    byId('details').replaceChildren(
      own,
      list('Callers', callers, fn && whyNoCallers(view, fn)) || '',
      list('Callees', callees) || '',
    );
  });
  return () => byId('details');
}
