// Makes the timeline of a run, from the histories of its threads.

import { addPlaces, keyOfPlace, mergeBy } from '../profile/merge.js';
import { rounded, sum } from '../profile/statistics.js';
import type { Place, Stretch, Timeline } from '../profile/types.js';
import { overlaps, type Grid, type Track } from './grid.js';
import type { ThreadRecording } from './recording.js';
import type { Thread } from './thread.js';
import { placeAt } from './units.js';

const LINES_OF_A_STRETCH = 4;
const MOST_BLOCKS = 5;

/** Three digits, so that a long run's timeline takes no more room than a short one's. */
const short = (value: number): number => Number(rounded(Math.max(0, value)).toPrecision(3));

/** `work` and `idle` are the two parts of the whole that shares are of. */
export function timelineOf(threads: Thread[], grid: Grid, work: Track, idle: Track): Timeline {
  const stretchMs = grid.wallMs / grid.stretches;
  const found = Array.from({ length: grid.stretches }, () => ({
    selfMs: 0,
    lines: [] as (Place & { selfMs: number })[],
    heaps: new Map<ThreadRecording, number>(),
  }));
  for (const { recorded, startMs, units } of threads) {
    const { bins, binMs } = recorded.history;
    bins.forEach(({ selfMs, lines, heapBytes }, index) => {
      const [fromMs, toMs] = [index, index + 1].map(
        (at) => startMs + recorded.fromMs + Math.min(at * binMs, recorded.breakdown.wallMs),
      );
      for (const [at, share] of overlaps(fromMs, toMs, stretchMs, grid.stretches)) {
        const stretch = found[at];
        stretch.selfMs += share * selfMs;
        stretch.heaps.set(recorded, Math.max(heapBytes, stretch.heaps.get(recorded) ?? 0));
        for (const [site, ms] of lines) {
          const place = ms > 0 && placeAt(units, site);
          if (place) stretch.lines.push({ ...place, selfMs: share * ms });
        }
      }
    });
  }

  const places = new Map<string, [index: number, place: Place]>();
  const indexOf = ({ path, line }: Place): number => {
    const key = keyOfPlace({ path, line });
    if (!places.has(key)) places.set(key, [places.size, { path, line }]);
    return places.get(key)![0];
  };
  const stretches = found.map(({ selfMs, lines, heaps }, at): Stretch => {
    const [workMs, idleMs] = [work, idle].map((track) =>
      grid.between(track, at * stretchMs, (at + 1) * stretchMs),
    );
    return {
      selfMs: short(selfMs),
      lines: addPlaces(lines)
        .slice(0, LINES_OF_A_STRETCH)
        .map((line) => [indexOf(line), short(line.selfMs)]),
      idle: short(idleMs / (stretchMs || 1)),
      heapBytes: short(sum([...heaps.values()])),
      wholeMs: short(workMs + idleMs),
    };
  });

  const all = threads.flatMap(({ recorded, startMs, units }) =>
    recorded.history.blocks.flatMap(([site, ms, fromMs, count]) => {
      const place = placeAt(units, site);
      const atMs = Math.max(0, Math.round(startMs + recorded.fromMs + fromMs));
      return place ? { ...place, ms: Math.round(ms), atMs, count } : [];
    }),
  );
  const blocks = mergeBy(all, keyOfPlace, (a, b) => ({ ...(a.ms > b.ms ? a : b), count: a.count + b.count }))
    .sort((a, b) => b.ms - a.ms)
    .slice(0, MOST_BLOCKS);
  return { stretchMs, places: [...places.values()].map(([, place]) => place), stretches, blocks };
}
