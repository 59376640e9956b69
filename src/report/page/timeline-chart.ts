// Draws the run from start to end: work and idle time as bars, the heap's size as a curve, and blocks as marks above them.

import { LONG_BLOCK_MS } from '../../profile/format.js';
import { bytes, counted, duration } from '../../profile/numbers.js';
import type { Stretch, Timeline } from '../../profile/types.js';
import { byId, element, styled } from './dom.js';
import type { Page } from './page.js';

const TICKS = 5;

/** `colour` names a variable of the style sheets. */
export const swatch = (colour: string): HTMLElement =>
  styled(element('i', ''), { background: `var(--${colour})` });

function bar({ selfMs, lines, idle }: Stretch, stretchMs: number, colours: number[]): HTMLElement {
  // Lines on several threads can take more time than the stretch has.
  const whole = Math.max(stretchMs, selfMs);
  const part = (colour: string, share: number): HTMLElement =>
    styled(element('div', ''), { background: `var(--${colour})`, height: `${100 * Math.max(0, share)}%` });
  const own = colours.map((colour) => lines.find(([index]) => index === colour)?.[1] ?? 0);
  return element(
    'div',
    'stretch',
    ...own.map((ms, at) => part(`colour-${at}`, ms / whole)),
    part('lines', own.reduce((left, ms) => left - ms, selfMs) / whole),
    part('other', 1 - idle - selfMs / whole),
  );
}

/** Returns the bars. `colours` are the places that get a colour of their own. */
export function drawChart(
  page: Page,
  { stretches, stretchMs, blocks }: Timeline,
  colours: number[],
): HTMLElement[] {
  const endMs = stretches.length * stretchMs;
  const explain = (colour: string, text: string): void =>
    byId('legend').append(element('span', '', swatch(colour), text));

  const bars = stretches.map((stretch) => bar(stretch, stretchMs, colours));
  byId('chart').prepend(...bars);
  for (let at = 0; at < TICKS; at++) byId('axis').append(element('span', '', duration((at * endMs) / TICKS)));
  explain('lines', 'other lines');
  explain('other', 'no line, or not recorded');
  explain('panel', 'idle');

  const peak = Math.max(...stretches.map(({ heapBytes }) => heapBytes));
  const points = stretches.flatMap(({ heapBytes }, at) =>
    heapBytes > 0 ? `${(at + 0.5) / stretches.length},${1 - (0.95 * heapBytes) / peak}` : [],
  );
  byId('heap').setAttribute('points', points.join(' '));
  if (peak > 0) explain('text', `heap, up to ${bytes(peak)}`);

  const marks = blocks.flatMap(({ atMs, ms, count = 1, ...place }) => {
    const row = page.view.rowAt(place);
    if (!row || atMs === undefined || ms < LONG_BLOCK_MS) return [];
    const link = page.link(row);
    const words = ` blocked the event loop for ${page.view.time(ms)}, at ${duration(atMs)}. It was ${count > 1 ? `the longest of its ${counted(count, 'block')}` : 'its only block'} of ${LONG_BLOCK_MS}ms or more.`;
    link.title = link.ariaLabel = link.text + words;
    link.addEventListener('click', () => byId('block').replaceChildren(page.link(row), words));
    link.text = '';
    return styled(link, {
      left: `${(100 * atMs) / endMs}%`,
      width: `${(100 * Math.min(ms, endMs - atMs)) / endMs}%`,
    });
  });
  byId('blocks').append(...marks);
  if (marks.length > 0) explain('block', "a line's longest block of the event loop");
  return bars;
}
