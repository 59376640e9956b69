// Makes a timeline of a fixed size, from finer ones or from those of several processes.

import { keyOfPlace, mergeBy } from './merge.js';
import type { Place, Stretch, Timeline } from './types.js';

const MOST_STRETCHES = 100;
/** A shorter stretch would hold too few ticks to say anything. */
const SHORTEST_MS = 10;
const LINES_OF_A_STRETCH = 4;
const MOST_BLOCKS = 5;

/** Three digits, so that a long run's timeline takes no more room than a short one's. */
const short = (value: number): number => Number(value.toPrecision(3));

/**
 * Lays timelines over one run of `wallMs`, each from its `startMs`. Times of lines and sizes of heaps add up, and a
 * stretch is as idle as the busiest of them.
 */
export function overlaid(parts: { timeline: Timeline; startMs: number }[], wallMs: number): Timeline {
  const length = Math.max(1, Math.min(MOST_STRETCHES, Math.floor(wallMs / SHORTEST_MS)));
  const stretchMs = wallMs / length;
  const places = new Map<string, [index: number, place: Place]>();
  const indexOf = (place: Place): number => {
    if (!places.has(keyOfPlace(place))) places.set(keyOfPlace(place), [places.size, place]);
    return places.get(keyOfPlace(place))![0];
  };

  const stretches = Array.from({ length }, (_, index): Stretch => {
    const lines: { place: Place; ms: number }[] = [];
    const whole = { selfMs: 0, idle: 1, heapBytes: 0 };
    for (const { timeline, startMs } of parts) {
      const [from, to] = [index, index + 1].map((at) => (at * stretchMs - startMs) / timeline.stretchMs);
      let [busy, heapBytes] = [0, 0];
      for (let at = Math.max(0, Math.floor(from)); at < Math.min(to, timeline.stretches.length); at++) {
        const stretch = timeline.stretches[at];
        const part = Math.min(to, at + 1) - Math.max(from, at);
        whole.selfMs += part * stretch.selfMs;
        busy += (part * (1 - stretch.idle)) / (to - from);
        heapBytes = Math.max(heapBytes, stretch.heapBytes);
        for (const [place, ms] of stretch.lines) lines.push({ place: timeline.places[place], ms: part * ms });
      }
      whole.idle = Math.max(0, Math.min(whole.idle, 1 - busy));
      whole.heapBytes += heapBytes;
    }
    const hottest = mergeBy(
      lines,
      ({ place }) => keyOfPlace(place),
      (a, b) => ({ ...a, ms: a.ms + b.ms }),
    )
      .sort((a, b) => b.ms - a.ms)
      .slice(0, LINES_OF_A_STRETCH);
    return {
      selfMs: short(whole.selfMs),
      lines: hottest.map(({ place, ms }) => [indexOf(place), short(ms)]),
      idle: Math.round(whole.idle * 100) / 100,
      heapBytes: short(whole.heapBytes),
    };
  });
  const blocks = mergeBy(
    parts.flatMap(({ timeline }) => timeline.blocks),
    keyOfPlace,
    (a, b) => (a.ms > b.ms ? a : b),
  )
    .sort((a, b) => b.ms - a.ms)
    .slice(0, MOST_BLOCKS);
  return { stretchMs, places: [...places.values()].map(([, place]) => place), stretches, blocks };
}
