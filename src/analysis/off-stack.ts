// Some work is a line's though the line is not on the stack meanwhile. The ticks book it outside all lines, and this moves it.

import { NO_SITE } from '../instrument/contract.js';
import type { Unit } from '../runtime/mail.js';
import type { SiteFigures, ThreadRecording } from './recording.js';
import { unitOf } from './units.js';

/** Such time rests on a tick or a sample at least this often. */
const LOOK_MS = 2;

/** Adds each one's `selfMs` to its site, and its other figures too. */
export function withWork(recorded: ThreadRecording, units: Unit[], work: SiteFigures[]): ThreadRecording {
  if (work.length === 0) return recorded;
  const bySite = new Map(recorded.sites.map((figures) => [figures.site, figures]));
  const add = (site: number, key: 'selfMs' | 'lineMs' | 'functionMs', ms: number): void => {
    const figures = bySite.get(site) ?? { site };
    bySite.set(site, { ...figures, [key]: (figures[key] ?? 0) + ms });
  };
  const [books, samples, calls] = [{ ...recorded.books }, { ...recorded.samples }, [...recorded.calls]];
  for (const { site, selfMs = 0, ...rest } of work) {
    const { base, sites } = unitOf(units, site)!;
    bySite.set(site, { ...bySite.get(site), site, ...rest });
    add(site, 'selfMs', selfMs);
    add(site, 'lineMs', selfMs);
    if (sites.owner[site - base] !== NO_SITE) add(base + sites.owner[site - base], 'functionMs', selfMs);
    if (selfMs > 0) calls.push([0, site, selfMs]);
    books.emptyMs -= selfMs;
    books.ticks += Math.round(selfMs / LOOK_MS);
    samples.outsideMs = Math.max(0, samples.outsideMs - selfMs);
  }
  return { ...recorded, books, samples, calls, sites: [...bySite.values()] };
}

export function withPoolWork(recorded: ThreadRecording, units: Unit[]): ThreadRecording {
  const work = (recorded.pool ?? []).filter(([site]) => unitOf(units, site));
  return withWork(
    recorded,
    units,
    work.map(([site, ms]) => ({ site, selfMs: ms, poolMs: ms })),
  );
}
