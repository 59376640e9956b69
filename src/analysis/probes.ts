// Takes out what the probes cost beyond their marks.
//
// A mark only covers the middle of a push. The pop, the stores of sites, and the calls that V8 no longer inlines all fall on
// the function's lines and on those that call it. That part is estimated, and those lines are known to be in doubt by as much.
// The `times` and `shares` benchmarks check the figures below.

import { NO_SITE } from '../instrument/contract.js';
import { addTo, pushTo, sum } from '../profile/statistics.js';
import { PROBES, type Attribution } from './attribution.js';
import { unitOf } from './units.js';

/** The unmarked cost of a function's frames, for each millisecond that was marked. */
const UNMARKED = 1;
/** What it costs to take a generator's frame off the stack and put it back. Its marks pass too quickly to be seen. */
const SUSPENSION_MS = 15e-6;
/** No line gives up more than this share of its time to an estimate. */
const MOST_OF_A_LINE = 0.5;
/** Marks that hold more than this share of a function's ticks also hide its own work, and no estimate is added past it. */
const MOST_WITH_MARKS = 0.6;

function entryOf({ units }: Attribution, site: number): number {
  const unit = unitOf(units, site);
  const owner = unit?.sites.owner[site - unit.base] ?? NO_SITE;
  return owner === NO_SITE ? 0 : unit!.base + owner;
}

/** The unmarked cost of each function's frames, by its entry. All the work of a frame that waits is marked. */
function estimates(thread: Attribution): Map<number, number> {
  const { figures, units } = thread;
  const suspensions = new Map<number, number>();
  for (const site of units.flatMap(({ base, sites }) => sites.yields.map((index) => base + index))) {
    addTo(suspensions, entryOf(thread, site), figures.get(site)?.hits ?? 0);
  }
  const costs = new Map<number, number>();
  for (const { site, hits = 0, framingMs = 0 } of figures.values()) {
    const countedMs = suspensions.has(site) ? (suspensions.get(site)! + hits) * SUSPENSION_MS - framingMs : 0;
    if (framingMs + countedMs > 0) costs.set(site, Math.max(UNMARKED * framingMs, countedMs));
  }
  for (const { site, waits } of figures.values()) if (waits) costs.delete(entryOf(thread, site));
  return costs;
}

/** What each node of the call tree gives up. */
function sharedOut(thread: Attribution, costs: Map<number, number>): Map<number, number> {
  const { calls } = thread.recorded;
  const payers = new Map<number, number[]>();
  calls.forEach(([parent, site], index) => {
    const entry = entryOf(thread, site);
    if (costs.has(entry)) for (const node of [index + 1, parent]) pushTo(payers, entry, node);
  });
  const taken = new Map<number, number>();
  const roomOf = (node: number): number =>
    MOST_OF_A_LINE * (calls[node - 1][2] + (thread.moved.get(node) ?? 0)) - (taken.get(node) ?? 0);
  for (const [entry, all] of payers) {
    const nodes = [...new Set(all)].filter((node) => node > 0 && roomOf(node) > 0);
    const [roomMs, markedMs] = [sum(nodes.map(roomOf)), thread.figures.get(entry)?.framingMs ?? 0];
    const mostMs = Math.max(0, MOST_WITH_MARKS * (roomMs / MOST_OF_A_LINE + markedMs) - markedMs);
    const share = Math.min(1, Math.min(mostMs, costs.get(entry)!) / roomMs);
    for (const node of nodes) addTo(taken, node, share * roomOf(node));
  }
  return taken;
}

/** For the tick clock. */
export function takeOutUnmarked(thread: Attribution): void {
  const { recorded, figures, units } = thread;
  const taken = sharedOut(thread, estimates(thread));
  if (taken.size === 0) return;
  const lineOf = (site: number): string => {
    const { base = 0, sites } = unitOf(units, site) ?? {};
    return `${base}:${sites?.source[site - base]}:${sites?.line[site - base]}`;
  };
  const [before, lost] = [new Map<string, number>(), new Map<string, number>()];
  for (const [, site, ms] of recorded.calls) addTo(before, lineOf(site), ms);
  for (const [node, ms] of taken) {
    const site = thread.siteOf(node);
    thread.move(node, PROBES, ms);
    thread.annotate(site, { doubtMs: (figures.get(site)?.doubtMs ?? 0) + ms });
    addTo(lost, lineOf(site), ms);
  }
  // In the timeline, a line loses the same share of its time at every moment.
  const keptOf = (site: number): number =>
    1 - (lost.get(lineOf(site)) ?? 0) / (before.get(lineOf(site)) || 1);
  const bins = recorded.history.bins.map((bin) => {
    const lines = bin.lines.map(([site, ms]): [number, number] => [site, ms * keptOf(site)]);
    const ms = sum(bin.lines.map((line, at) => line[1] - lines[at][1]));
    return { ...bin, lines, selfMs: bin.selfMs - ms, work: bin.work - ms, probes: bin.probes + ms };
  });
  recorded.history = { ...recorded.history, bins };
}
