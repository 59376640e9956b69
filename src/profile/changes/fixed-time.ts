// A benchmark that runs for a fixed time takes as long however slow its code is. Only the number of its passes tells.

import type { LinePair } from './pair-lines.js';
import { addTo, sum } from '../statistics.js';
import type { Place, Profile } from '../types.js';

export type FewerPasses = Place & { hits: [number, number] };

/** The changed code must take this share of the lines' time, and be called this much less often. */
const MUCH = 0.2;
const FEWER = 0.9;

/** A line that nothing above it has changed, which calls the changed code, and far less often than it did. */
export function fewerPasses({ files, tree }: Profile, pairs: LinePair[]): FewerPasses | undefined {
  const byPlace = new Map(
    pairs.flatMap((pair) => (pair.after ? [[`${pair.after.line}:${pair.after.path}`, pair]] : [])),
  );
  /** For each node: the outermost line above it that lost hits, and whether it is in or under changed code. */
  const states: { driver?: LinePair; isChanged?: boolean }[] = [];
  const driven = new Map<LinePair, number>();
  for (const { parent, file, line, selfMs } of tree) {
    const pair = byPlace.get(`${line}:${files[file].path}`);
    const above = states[parent] ?? {};
    const isChanged = above.isChanged || (pair !== undefined && pair.status !== 'kept');
    const hasLost = !isChanged && pair && pair.after!.hits < FEWER * pair.before!.hits;
    const driver = above.driver ?? (hasLost ? pair : undefined);
    states.push({ driver, isChanged });
    if (driver && isChanged) addTo(driven, driver, selfMs);
  }
  const leastMs = MUCH * sum(tree.map(({ selfMs }) => selfMs));
  const [{ before, after } = {} as Partial<LinePair>] = [...driven].find(([, ms]) => ms > leastMs) ?? [];
  return after && { path: after.path, line: after.line, hits: [before!.hits, after.hits] };
}
