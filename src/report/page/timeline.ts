// Draws the run from start to end: work and idle time as bars, and the heap's size as a curve over them.

import { addPlaces } from '../../profile/merge.js';
import { bytes, duration, percent } from '../../profile/numbers.js';
import { sum } from '../../profile/statistics.js';
import type { Place, Stretch, Timeline } from '../../profile/types.js';
import { spotOf } from '../answer/spot.js';
import { figure, where } from './answer.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

/** This many lines get a colour of their own, and the list of a selection has at most as many as the second. */
const COLOURED = 4;
const LISTED = 5;

type Timed = Place & { selfMs: number; index: number };

function hottestIn({ places }: Timeline, stretches: Stretch[]): Timed[] {
  return addPlaces(
    stretches.flatMap(({ lines }) =>
      lines.flatMap(([index, selfMs]) => (places[index] ? { ...places[index], index, selfMs } : [])),
    ),
  );
}

function bar({ selfMs, lines, idle }: Stretch, stretchMs: number, colours: number[]): HTMLElement {
  // Lines on several threads can take more time than the stretch has.
  const whole = Math.max(stretchMs, selfMs);
  const own = colours.map((colour) => lines.find(([index]) => index === colour)?.[1] ?? 0);
  const parts: [className: string, share: number][] = [
    ...own.map((ms, at): [string, number] => [`colour-${at}`, ms / whole]),
    ['lines', own.reduce((left, ms) => left - ms, selfMs) / whole],
    ['other', 1 - idle - selfMs / whole],
  ];
  const node = element('div', 'stretch');
  for (const [className, share] of parts.filter(([, each]) => each > 0)) {
    node.appendChild(element('div', className)).style.height = `${100 * share}%`;
  }
  return node;
}

function heapCurve(stretches: Stretch[], peak: number): SVGElement {
  const [svg, line] = ['svg', 'polyline'].map((tag) =>
    document.createElementNS('http://www.w3.org/2000/svg', tag),
  );
  const points = stretches.flatMap(({ heapBytes }, at) =>
    heapBytes > 0 ? `${at + 0.5},${1 - (0.95 * heapBytes) / peak}` : [],
  );
  svg.setAttribute('viewBox', `0 0 ${stretches.length} 1`);
  svg.setAttribute('preserveAspectRatio', 'none');
  line.setAttribute('points', points.join(' '));
  svg.append(line);
  return svg;
}

export function showTimeline(page: Page): void {
  const { view } = page;
  const { timeline } = view.profile;
  if (!timeline || timeline.stretches.length < 2) return byId('timeline').remove();
  const { stretches, stretchMs } = timeline;
  const colours = hottestIn(timeline, stretches)
    .slice(0, COLOURED)
    .map(({ index }) => index);
  const bars = stretches.map((stretch) => bar(stretch, stretchMs, colours));
  const peak = Math.max(1, ...stretches.map(({ heapBytes }) => heapBytes));
  const chart = byId('chart');
  chart.append(...bars, heapCurve(stretches, peak));
  byId('end').textContent = duration(stretches.length * stretchMs);
  byId('peak').textContent = `heap, up to ${bytes(peak)}`;

  let [anchor, focus] = [0, stretches.length - 1];
  const select = (from: number, to: number): void => {
    [anchor, focus] = [from, to].map((at) => Math.max(0, Math.min(stretches.length - 1, at)));
    const [first, end] = [Math.min(anchor, focus), Math.max(anchor, focus) + 1];
    const chosen = stretches.slice(first, end);
    bars.forEach((each, at) => each.classList.toggle('apart', at < first || at >= end));
    const wholeMs = sum(chosen.map((each) => each.wholeMs ?? Math.max(stretchMs, each.selfMs))) || 1;
    const heapBytes = Math.max(...chosen.map((each) => each.heapBytes));
    byId('stretch').textContent = [
      `${duration(first * stretchMs)} to ${duration(end * stretchMs)}`,
      `idle ${percent((stretchMs * sum(chosen.map(({ idle }) => idle))) / wholeMs)}`,
      ...(heapBytes > 0 ? [`heap ${bytes(heapBytes)}`] : []),
    ].join(' · ');
    const items = hottestIn(timeline, chosen)
      .slice(0, LISTED)
      .flatMap((each) => {
        const row = view.rowAt(each);
        const key = element(
          'i',
          colours.includes(each.index) ? `colour-${colours.indexOf(each.index)}` : 'lines',
        );
        const share = Math.min(1, each.selfMs / wholeMs);
        return row
          ? element(
              'li',
              '',
              key,
              figure(share, view.measure.timeWarning ? '' : view.time(each.selfMs)),
              where(page, spotOf(row)),
            )
          : [];
      });
    byId('then').replaceChildren(
      ...(items.length > 0 ? items : [element('li', 'aside', 'None of your lines was seen running.')]),
    );
  };
  const stretchAt = ({ clientX }: PointerEvent): number =>
    Math.floor(((clientX - chart.getBoundingClientRect().left) / chart.clientWidth) * stretches.length);

  chart.addEventListener('pointerdown', (event) => {
    chart.setPointerCapture(event.pointerId);
    select(stretchAt(event), stretchAt(event));
  });
  chart.addEventListener(
    'pointermove',
    (event) => chart.hasPointerCapture(event.pointerId) && select(anchor, stretchAt(event)),
  );
  chart.addEventListener('dblclick', () => select(0, Infinity));
  chart.addEventListener('keydown', ({ key, shiftKey }) => {
    const step = Number(key === 'ArrowRight') - Number(key === 'ArrowLeft');
    if (step !== 0) select(shiftKey ? anchor : focus + step, focus + step);
    if (key === 'Escape') select(0, Infinity);
  });
  select(0, Infinity);
}
