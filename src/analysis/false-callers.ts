// A tick copies the callers just after it reads the running site, and by then a very short call may have returned. So the
// call tree has a few calls that never happened. The hits are exact, and they show which those are.

import { NO_SITE } from '../instrument/contract.js';
import { addTo } from '../profile/statistics.js';
import type { Unit } from '../run/runtime/messages.js';
import { lastName } from './locator.js';
import type { Attribution } from './attribution.js';
import { unitOf } from './units.js';

/** Only a function whose calls are as many and as brief as this is ever caught in the act of returning. */
const BRIEF = { calls: 100, ms: 0.05 };

/** A node whose caller cannot have called it becomes a root, since its caller is not known. */
export function dropFalseCallers({ recorded, figures, units }: Attribution): void {
  const hitsOf = (site: number): number => figures.get(site)?.hits ?? 0;
  const lineKey = ({ base, sites }: Unit, index: number): string =>
    `${base}:${sites.source[index]}:${sites.line[index]}`;

  /** For each name: the hits of the sites that call it, and the calls of the functions that have it. */
  const [asked, called] = [new Map<string, number>(), new Map<string, number>()];
  /** The names that each line which ran calls. */
  const namesOn = new Map<string, Set<string>>();
  for (const unit of units) {
    const { base, sites } = unit;
    for (let index = 0; index < sites.line.length; index++) {
      const { hits, ranInPause } = figures.get(base + index) ?? {};
      if (hits || ranInPause) namesOn.set(lineKey(unit, index), new Set());
      if (hits && sites.kind[index] === 'function') addTo(called, lastName(sites.names[index]), hits);
    }
    for (const [index, name] of sites.callees) {
      if (hitsOf(base + index) === 0) continue;
      addTo(asked, name, hitsOf(base + index));
      namesOn.get(lineKey(unit, index))!.add(name);
    }
  }

  const isFalse = (callerSite: number, site: number): boolean => {
    const [from, to] = [unitOf(units, callerSite), unitOf(units, site)];
    if (!from || !to) return false;
    const names = namesOn.get(lineKey(from, callerSite - from.base));
    const entry = to.sites.owner[site - to.base];
    if (!names || entry === NO_SITE) return !names;
    const { hits = 0, functionMs = 0 } = figures.get(to.base + entry) ?? {};
    const name = lastName(to.sites.names[entry]);
    if (hits < BRIEF.calls || functionMs > hits * BRIEF.ms || names.has(name)) return false;
    // Unless the lines that name the function can have made all its calls, it is also called as a value.
    const spare = (asked.get(name) ?? 0) - called.get(name)!;
    return spare === 0 || (spare > 0 && [...names].every((other) => called.has(other)));
  };

  const { calls } = recorded;
  calls.forEach(([parent, site, ms], index) => {
    if (parent > 0 && isFalse(calls[parent - 1][1], site)) calls[index] = [0, site, ms];
  });
}
