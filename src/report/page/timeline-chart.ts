// Draws the run from start to end: work and idle time as bars, the heap's size as a curve, and blocks as marks above them.

import { bytes, duration } from '../../profile/numbers.js';
import type { Stretch, Timeline } from '../../profile/types.js';
import { LONG_BLOCK_MS } from '../answer/answer.js';
import { byId, element } from './dom.js';
import type { Page } from './page.js';

const MOST_TICKS = 7;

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

/** Round times, as far apart as it takes. */
function ticksTo(endMs: number): number[] {
  const decade = 10 ** Math.floor(Math.log10(endMs / MOST_TICKS));
  const steps =
    endMs < 60_000
      ? [1, 2, 5, 10].map((each) => each * decade)
      : [1, 3, 6, 12, 30, 60, 180].map((each) => each * 10_000);
  const stepMs =
    steps.find((ms) => ms * MOST_TICKS >= endMs) ?? Math.ceil(endMs / MOST_TICKS / 3.6e6) * 3.6e6;
  return Array.from({ length: Math.ceil((0.97 * endMs) / stepMs) }, (_, at) => at * stepMs);
}

/** Returns the bars. `colours` are the places that get a colour of their own. */
export function drawChart(
  page: Page,
  { stretches, stretchMs, blocks }: Timeline,
  colours: number[],
): HTMLElement[] {
  const endMs = stretches.length * stretchMs;
  const placed = (node: HTMLElement, atMs: number, ms?: number): HTMLElement => {
    node.style.left = `${(100 * atMs) / endMs}%`;
    if (ms) node.style.width = `${(100 * Math.min(ms, endMs - atMs)) / endMs}%`;
    return node;
  };
  const explain = (className: string, text: string): void =>
    byId('legend').append(element('span', '', element('i', className), text));

  const bars = stretches.map((stretch) => bar(stretch, stretchMs, colours));
  byId('chart').append(...bars);
  byId('axis').append(...ticksTo(endMs).map((ms) => placed(element('span', '', duration(ms, 2)), ms)));

  const peak = Math.max(...stretches.map(({ heapBytes }) => heapBytes));
  if (peak > 0) {
    byId('chart').append(heapCurve(stretches, peak));
    explain('heap', `heap, up to ${bytes(peak)}`);
  }

  const marks = blocks.flatMap((block) => {
    const row = page.view.rowAt(block);
    if (!row || block.atMs === undefined || block.ms < LONG_BLOCK_MS) return [];
    const link = page.link(row);
    link.title = link.ariaLabel = `${link.text} blocked the event loop for ${page.view.time(block.ms)}`;
    link.text = '';
    return placed(link, block.atMs, block.ms);
  });
  byId('blocks').append(...marks);
  if (marks.length > 0) explain('block', "a line's longest block of the event loop");
  return bars;
}
