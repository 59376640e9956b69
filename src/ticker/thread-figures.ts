// Reads the figures of a thread as a whole from its memory. measurements.ts reads those of its lines.

import type { Note } from '../profile/notes.js';
import { duration } from '../profile/numbers.js';
import type { FileProfile, Place, SectionProfile, ThreadProfile } from '../profile/types.js';
import { Flag, Link, Section, State, Time, type Memory } from '../runtime/layout.js';
import type { Unit } from '../runtime/mail.js';
import { placeOf, rounded } from './measurements.js';
import type { Sleeper } from './sleeper.js';

const HOTTEST_PER_THREAD = 3;

/** The longest time that one tick has charged, and the site that got it. */
export interface Stall {
  ms: number;
  site: number;
}

export function booksOf(
  { state, times }: Memory,
  sleeper: Sleeper,
  sampledWorkMs: number,
): Omit<ThreadProfile, 'kind' | 'name' | 'selfMs' | 'hottest'> {
  const idleMs = Math.max(0, sleeper.idleMs(state, sampledWorkMs));
  return {
    wallMs: rounded(state[State.ChargedTo] - state[State.StartedAt]),
    idleMs: rounded(idleMs),
    outsideMs: rounded(state[State.EmptyMs] - idleMs + state[State.PausedMs] + times.get(0, Time.Self)),
    profilerMs: rounded(state[State.RewritingMs] + state[State.BackgroundMs] + state[State.ProbeMs]),
  };
}

export function hottestOf(files: FileProfile[]): ThreadProfile['hottest'] {
  const timed = files.flatMap(({ path, lines }) =>
    lines.filter(({ selfMs }) => selfMs > 0).map(({ line, selfMs }) => ({ path, line, selfMs })),
  );
  return timed.sort((a, b) => b.selfMs - a.selfMs).slice(0, HOTTEST_PER_THREAD);
}

/** The line of the site with the most self time so far. It is cheap enough to ask while the script runs. */
export function hottestSoFar(
  { times, links, flags }: Memory,
  units: Unit[],
): (Place & { selfMs: number }) | undefined {
  let hottest = 0;
  for (let site = 1; site < flags[Flag.NextSite]; site++) {
    if (links.get(site, Link.Whole) === site && times.get(site, Time.Self) > times.get(hottest, Time.Self)) {
      hottest = site;
    }
  }
  const place = placeOf(units, hottest);
  return place && { ...place, selfMs: times.get(hottest, Time.Self) };
}

export function stallNotes({ ms, site }: Stall, { times }: Memory, units: Unit[]): Note[] {
  const place = ms > times.get(site, Time.Self) / 2 && placeOf(units, site);
  if (!place) return [];
  const text = `Most of the time on ${place.path}:${place.line} is one stall of ${duration(ms, 2)}, in which the whole process stood still.`;
  return [{ kind: 'stall', text }];
}

export function readSections({ sections }: Memory, names: Map<number, string>): SectionProfile[] {
  return [...names]
    .map(([row, name]) => ({
      name,
      count: sections.get(row, Section.Count),
      totalMs: rounded(sections.get(row, Section.Total)),
      minMs: rounded(sections.get(row, Section.Min)),
      maxMs: rounded(sections.get(row, Section.Max)),
    }))
    .filter(({ count }) => count > 0);
}
