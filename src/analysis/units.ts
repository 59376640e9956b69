// Finds what a thread's site numbers stand for.

import { firstIndex } from '../profile/sorted.js';
import type { Place } from '../profile/types.js';
import type { Unit } from '../run/runtime/messages.js';
import type { Recording, ThreadRecording } from './recording.js';

/** `units` are in the order of their first sites. */
export function unitOf(units: Unit[], site: number): Unit | undefined {
  const unit = units[firstIndex(units, ({ base }) => base > site) - 1] as Unit | undefined;
  return unit && site < unit.base + unit.sites.line.length ? unit : undefined;
}

export function placeAt(units: Unit[], site: number): Place | undefined {
  const unit = unitOf(units, site);
  return (
    unit && {
      path: unit.sources[unit.sites.source[site - unit.base]].path,
      line: unit.sites.line[site - unit.base],
    }
  );
}

/** The fields are spelled out so that V8 gives all units one shape. Thousands of shapes would slow every use of them. */
export function unitAt(base: number, { path, sites, sources, packages }: Omit<Unit, 'base'>): Unit {
  return { base, path, sites, sources, packages };
}

export function unitsOf({ units }: Recording, thread: ThreadRecording): Unit[] {
  return thread.units.map(([index, base]) => unitAt(base, units[index]));
}
