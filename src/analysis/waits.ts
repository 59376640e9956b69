// A wait owns the work that it causes. While lines wait and none runs, the time is theirs: the idle time, and the work of drivers,
// of Node's streams and of promises. That work becomes their self time.

import { pushTo, rounded, sum } from '../profile/statistics.js';
import type { LoopOfWaits } from '../profile/types.js';
import type { Attribution } from './attribution.js';
import type { Owners } from './owners.js';
import { SITUATION, type Samples, type Situation } from './recording.js';
import { placeAt, unitOf } from './units.js';

type Tally = Samples['tallies'][number];

/** The situations as the rest of the analysis has them: with `idleMs` of idle time, and without what has been moved elsewhere. */
export function fitSituations({ recorded }: Attribution, idleMs: number): void {
  const { situations, breakdown } = recorded;
  const idleShare = Math.min(1, idleMs / (breakdown.asleepMs || 1));
  const workOf = (each: Situation): number => each.workMs + (1 - idleShare) * each.idleMs;
  const workShare = Math.min(1, Math.max(0, breakdown.emptyMs - idleMs) / (sum(situations.map(workOf)) || 1));
  recorded.situations = situations.map((each) => {
    const seenMs = each.workMs + each.idleMs || 1;
    return {
      load: each.load,
      waiting: each.waiting.map(([site, leafMs, unsureMs, wakingMs]) => [
        site,
        leafMs / seenMs,
        unsureMs / seenMs,
        wakingMs / (each.workMs || 1),
      ]),
      workMs: workShare * workOf(each),
      idleMs: idleShare * each.idleMs,
    };
  });
}

interface Shares {
  site: number;
  ofIdle: number;
  ofWork: number;
}

/**
 * The innermost waits share the time by their numbers, except that work which led up to the end of a wait is that wait's. Those
 * that are aside from the main work only get what the others leave.
 */
function sharesOf({ figures, units }: Attribution, { waiting }: Situation): Shares[] {
  const ranks = new Map<number, { site: number; waiters: number; waking: number }[]>();
  for (const [site, leaves, unsure, waking] of waiting) {
    const { aside = 0, sureness = 0 } = figures.get(site)?.waits ?? {};
    const waiters = figures.get(site)?.waits && unitOf(units, site) ? leaves + unsure * sureness : 0;
    if (waiters > 0) pushTo(ranks, aside, { site, waiters, waking: waking * Math.min(1, waiters) });
  }
  let left = 1;
  return [...ranks]
    .sort((a, b) => a[0] - b[0])
    .flatMap(([, sites]) => {
      const [allWaiters, allWaking] = [
        sum(sites.map(({ waiters }) => waiters)),
        sum(sites.map(({ waking }) => waking)),
      ];
      const taken = left * Math.min(1, allWaiters);
      left -= taken;
      return sites.map(({ site, waiters, waking }) => ({
        site,
        ofIdle: (taken * waiters) / allWaiters,
        ofWork: taken * (waking + ((1 - allWaking) * waiters) / allWaiters),
      }));
    });
}

export function chargeWaits(thread: Attribution, owners: Owners): void {
  const { recorded, figures } = thread;
  const bySituation = new Map<number, Tally[]>();
  const tallies: Tally[] = [];
  for (const tally of recorded.samples.tallies) {
    if (tally[1] > SITUATION) tallies.push(tally);
    else pushTo(bySituation, SITUATION - tally[1], tally);
  }
  // Each site's waits are copied, since the recording must stay as it is.
  for (const { site, waits } of figures.values()) {
    if (waits) thread.annotate(site, { waits: { idleMs: 0, heldMs: 0, workMs: 0, nodeMs: 0, ...waits } });
  }
  const msOf = (some: Tally[]): number => sum(some.map(([, , ms]) => ms));
  recorded.situations.forEach((situation, index) => {
    const all = bySituation.get(index) ?? [];
    const inCode = all.filter(([frame]) => owners.frames[frame].isCode);
    // A server also works for requests that nobody waits for yet, and sends replies.
    const caused = new Set(inCode.filter(([frame]) => !owners.isServing(frame)));
    const workMs = situation.workMs * (inCode.length > 0 ? msOf([...caused]) / (msOf(inCode) || 1) : 1);
    // Samples and ticks are two clocks, and the ticks have the last word.
    const kept = Math.min(1, workMs / (msOf([...caused]) || 1));
    const packagesMs = kept * msOf([...caused].filter(([frame]) => owners.frames[frame].name));
    for (const [site] of situation.waiting) {
      const waits = figures.get(site)?.waits;
      if (waits) waits.idleMs = Math.min(waits.spanMs, waits.idleMs! + situation.idleMs);
    }
    const shares = sharesOf(thread, situation);
    for (const { site, ofIdle, ofWork } of shares.filter((each) => each.ofIdle > 0)) {
      const waits = figures.get(site)!.waits!;
      waits.workMs! += ofWork * workMs;
      waits.nodeMs! += ofWork * (workMs - packagesMs);
      waits.heldMs! += ofIdle * situation.idleMs;
      if (ofWork * workMs > 0) thread.moveOffStack(site, ofWork * workMs);
      for (const [frame, , ms] of caused) tallies.push([frame, site, ofWork * kept * ms]);
    }
    const left = Math.max(0, 1 - sum(shares.map(({ ofWork }) => ofWork)));
    for (const tally of all) tallies.push([tally[0], 0, caused.has(tally) ? left * tally[2] : tally[2]]);
  });
  recorded.samples.tallies = tallies;
}

/** The waits that loops made one pass at a time. */
export function loopsOfWaits({ recorded, units, figures }: Attribution): LoopOfWaits[] {
  return recorded.trips.flatMap(([site, loop, share]) => {
    const [at, header, waits] = [placeAt(units, site), placeAt(units, loop), figures.get(site)?.waits];
    if (!at || !header || !waits || waits.ownMs < waits.waitMs / 2) return [];
    return { ...header, at, count: Math.round(share * waits.count), waitMs: rounded(share * waits.waitMs) };
  });
}
