import { NO_SITE, type SiteTable } from '../../instrument/contract.js';
import { Atomics } from '../../system/pristine.js';
import { Flag, Link, MAX_SITES, Waiters, type Memory } from './layout.js';

/** Reserves `count` site numbers and returns the first. */
export function claim({ flags, waiters }: Memory, count: number): number {
  const most = waiters.length / Waiters.Width;
  if (Atomics.load(flags, Flag.NextSite) + count > most) {
    throw new Error(`the thread would have more than ${most.toLocaleString('en-US')} sites`);
  }
  return Atomics.add(flags, Flag.NextSite, count);
}

/** Gives a file's sites their place in the buffers, and records which of them share a line or a function. */
export function claimSites(memory: Memory, sites: SiteTable): number {
  // A file of imports alone takes a number too, so that its unit has a place among the others.
  const base = claim(memory, sites.line.length + sites.lineCalls.length || 1);
  const lines = new Map<number, number>();
  const places = new Map<number, number>();
  const firstWith = (seen: Map<number, number>, key: number, site: number): number => {
    if (!seen.has(key)) seen.set(key, site);
    return seen.get(key)!;
  };

  sites.line.forEach((line, index) => {
    const site = base + index;
    const owner = sites.owner[index] === NO_SITE ? 0 : base + sites.owner[index];
    const lineSite = firstWith(lines, sites.source[index] * 2 ** 28 + line, site);
    memory.links.set(site, Link.Line, lineSite);
    memory.links.set(site, Link.Function, owner);
    memory.links.set(site, Link.Place, firstWith(places, owner * MAX_SITES + lineSite, site));
    memory.links.set(site, Link.Counter, base + sites.counter[index]);
    memory.links.set(site, Link.Whole, site);
  });
  sites.lineCalls.forEach(({ site }, index) =>
    memory.links.set(base + sites.line.length + index, Link.Whole, base + site),
  );
  for (const [first, last, pace] of sites.paced) {
    for (let site = first; site <= last; site++) memory.links.set(base + site, Link.Pace, pace);
  }
  for (const [site, loop] of sites.awaits) {
    if (loop !== NO_SITE) memory.links.set(base + site, Link.Loop, base + loop);
  }
  for (const site of sites.timers) memory.links.set(base + site, Link.SetsTimer, 1);
  for (const site of sites.unguarded) memory.links.set(base + site, Link.IsUnguarded, 1);
  return base;
}
