// Selects a stretch of the timeline, and says what ran in it.

import { addPlaces } from '../../profile/merge.js';
import { bytes, duration, percent } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { Place, Stretch, Timeline } from '../../profile/types.js';
import { spotOf } from '../answer/spot.js';
import { printable } from '../text/printable.js';
import type { View } from '../view/view.js';
import { figure, where } from './answer.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';
import type { Panel } from './panels.js';
import { drawChart, swatch } from './timeline-chart.js';

/** This many lines get a colour of their own, and the list of a selection has at most as many as the second. */
const COLOURED = 4;
const LISTED = 5;

type Timed = Place & { selfMs: number };

/** V8's samples tell only which function ran at each moment, so their timeline has each function's first line. */
const isByFunction = ({ isCounted, profile }: View): boolean => !isCounted || profile.run.calibrated === true;

function hottestIn({ places }: Timeline, stretches: Stretch[]): Timed[] {
  return addPlaces(
    stretches.flatMap(({ lines }) =>
      lines.flatMap(([index, selfMs]) => (places[index] ? { ...places[index], selfMs } : [])),
    ),
  );
}

/** The timeline keeps only the hottest lines of each stretch, so the whole run's figures are the lines' own. */
function hottestOfAll(view: View): Timed[] {
  const timed = (isByFunction(view) ? view.functions() : view.rows).filter(({ selfMs }) => selfMs > 0);
  return addPlaces(timed.map(({ file, line, selfMs }) => ({ path: file.path, line, selfMs })));
}

/** `wholeMs` is what the share is of, and is absent for the whole run. */
function listed(page: Page, timed: Timed, colour: string, wholeMs?: number): HTMLElement | [] {
  const { view } = page;
  const file = view.files.find(({ path }) => path === timed.path);
  const fn = isByFunction(view) ? file?.profile.functions.find(({ line }) => line === timed.line) : undefined;
  const row = view.rowAt(timed);
  if (!fn && !row) return [];
  const packagesMs = fn ? 0 : sum(view.packagesOf(row!).map(([, each]) => each));
  const ms = timed.selfMs;
  const packages = wholeMs ? 'with packages' : `${percent(packagesMs / ms)} of it in packages`;
  return element(
    'li',
    'row',
    swatch(colour),
    figure(
      wholeMs ? Math.min(1, ms / wholeMs) : view.share(ms),
      view.measure.timeWarning ? '' : view.time(ms),
    ),
    view.share(packagesMs) >= 0.005 && element('span', 'aside', packages),
    fn
      ? element('div', 'where', `in ${printable(fn.name)} `, page.link({ file: file!, line: fn.line }))
      : where(page, spotOf(row!)),
  );
}

export function showTimeline(page: Page): Panel | undefined {
  const { view } = page;
  const { timeline } = view.profile;
  if (!timeline || timeline.stretches.length < 2) return undefined;
  const { stretches, stretchMs, places } = timeline;
  const indexOf = ({ path, line }: Place): number =>
    places.findIndex((each) => each.path === path && each.line === line);
  const colours = hottestIn(timeline, stretches).slice(0, COLOURED).map(indexOf);
  const colourOf = (index: number): string =>
    colours.includes(index) ? `colour-${colours.indexOf(index)}` : index < 0 ? 'other' : 'lines';
  const bars = drawChart(page, timeline, colours);
  const ends = (): number[] =>
    (page.choices.stretch ?? [0, Infinity]).map((at) => Math.max(0, Math.min(stretches.length - 1, at)));

  page.on('stretch', () => {
    const [first, end] = [Math.min(...ends()), Math.max(...ends()) + 1];
    const chosen = stretches.slice(first, end);
    bars.forEach((each, at) => each.classList.toggle('apart', at < first || at >= end));
    const wholeMs =
      chosen.length < stretches.length
        ? sum(chosen.map((each) => each.wholeMs ?? Math.max(stretchMs, each.selfMs))) || 1
        : undefined;
    const idle = wholeMs
      ? (stretchMs * sum(chosen.map((each) => each.idle))) / wholeMs
      : view.share(view.idleMs);
    const heapBytes = Math.max(...chosen.map((each) => each.heapBytes));
    byId('stretch').textContent = [
      wholeMs ? `${duration(first * stretchMs)} to ${duration(end * stretchMs)}` : 'The whole run',
      `idle ${percent(Math.min(1, idle))}`,
      ...(heapBytes > 0 ? [`heap ${bytes(heapBytes)}`] : []),
      ...(view.measure.timeWarning ? [view.measure.timeWarning] : []),
    ].join(' · ');
    const items = (wholeMs ? hottestIn(timeline, chosen) : hottestOfAll(view))
      .slice(0, LISTED)
      .flatMap((each) => listed(page, each, colourOf(indexOf(each)), wholeMs));
    byId('then').replaceChildren(
      ...(items.length > 0 ? items : [element('li', 'aside', 'None of your lines was seen running.')]),
    );
  });

  const chart = byId('chart');
  const select = (from: number, to: number): void => page.choose({ stretch: [from, to] });
  const stretchAt = ({ clientX }: PointerEvent): number =>
    Math.floor(((clientX - chart.getBoundingClientRect().left) / chart.clientWidth) * stretches.length);
  chart.addEventListener('pointerdown', (event) => {
    chart.setPointerCapture(event.pointerId);
    select(stretchAt(event), stretchAt(event));
  });
  chart.addEventListener('pointermove', (event) => {
    const [anchor, focus] = ends();
    if (chart.hasPointerCapture(event.pointerId) && stretchAt(event) !== focus) {
      select(anchor, stretchAt(event));
    }
  });
  chart.addEventListener('dblclick', () => page.choose({ stretch: undefined }));
  chart.addEventListener('keydown', ({ key, shiftKey }) => {
    const [anchor, focus] = ends();
    const step = Number(key === 'ArrowRight') - Number(key === 'ArrowLeft');
    if (step !== 0) select(shiftKey ? anchor : focus + step, focus + step);
    if (key === 'Escape') page.choose({ stretch: undefined });
  });
  return () => byId('timeline');
}
