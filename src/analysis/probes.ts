// Takes out what the probes cost beyond their marks.
//
// A mark only covers the middle of a push or a pop. The loads before it, the stores of sites, and the calls that V8 no longer
// inlines all fall on the function's lines and on those that call it. That part grows with the marked time, which the run has
// measured. So it is estimated from that, and the lines that it is taken from are known to be in doubt by as much.

import { NO_SITE } from '../instrument/contract.js';
import { addTo, pushTo, sum } from '../profile/statistics.js';
import { PROBES, type Attribution } from './attribution.js';
import { unitOf } from './units.js';

/** The unmarked cost of frames, for each millisecond that was marked. `npm run bench -- times` checks it. */
const UNMARKED = 1.2;
/** No line gives up more than this share of its time to an estimate. */
const MOST_OF_A_LINE = 0.6;

export function takeOutUnmarked(thread: Attribution): void {
  const { recorded, figures, units } = thread;
  const { calls } = recorded;
  const entryOf = (site: number): number => {
    const unit = unitOf(units, site);
    const owner = unit?.sites.owner[site - unit.base] ?? NO_SITE;
    return owner === NO_SITE ? 0 : unit!.base + owner;
  };
  const lineOf = (site: number): string => {
    const { base = 0, sites } = unitOf(units, site) ?? {};
    return `${base}:${sites?.source[site - base]}:${sites?.line[site - base]}`;
  };
  const payers = new Map<number, number[]>();
  calls.forEach(([parent, site], index) => {
    if (figures.get(entryOf(site))?.framingMs) {
      for (const node of [index + 1, parent]) pushTo(payers, entryOf(site), node);
    }
  });

  const taken = new Map<number, number>();
  const roomOf = (node: number): number =>
    node > 0
      ? MOST_OF_A_LINE * (calls[node - 1][2] + (thread.moved.get(node) ?? 0)) - (taken.get(node) ?? 0)
      : 0;
  for (const [entry, all] of payers) {
    const nodes = [...new Set(all)].filter((node) => roomOf(node) > 0);
    const share = Math.min(1, (UNMARKED * figures.get(entry)!.framingMs!) / sum(nodes.map(roomOf)));
    for (const node of nodes) addTo(taken, node, share * roomOf(node));
  }
  if (taken.size === 0) return;

  const [before, lost] = [new Map<string, number>(), new Map<string, number>()];
  for (const [, site, ms] of calls) addTo(before, lineOf(site), ms);
  for (const [node, ms] of taken) {
    const site = thread.siteOf(node);
    thread.move(node, PROBES, ms);
    thread.annotate(site, { doubtMs: (figures.get(site)?.doubtMs ?? 0) + ms });
    addTo(lost, lineOf(site), ms);
  }
  const bins = recorded.history.bins.map((bin) => {
    const lines = bin.lines.map(([site, ms]): [number, number] => [
      site,
      ms * (1 - (lost.get(lineOf(site)) ?? 0) / (before.get(lineOf(site)) || 1)),
    ]);
    const ms = sum(bin.lines.map((line, at) => line[1] - lines[at][1]));
    return { ...bin, lines, selfMs: bin.selfMs - ms, work: bin.work - ms, probes: bin.probes + ms };
  });
  recorded.history = { ...recorded.history, bins };
}
