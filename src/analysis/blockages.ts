// A line that calls `spawnSync` stays on the stack until the child ends, so the ticks take it to be working. If the child
// joined the run, then the work is the child's, and the line only waits.

import { addWaits } from '../profile/merge.js';
import { overlaps } from './grid.js';
import type { Blockage, History, ThreadRecording } from './recording.js';

/** `starts` are the moments at which the run's other processes joined it. */
export const waitsForChild = ({ fromMs, toMs }: Blockage, starts: number[]): boolean =>
  starts.some((at) => at >= fromMs && at <= toMs);

/** Takes the time from the lines that have most of it then. */
export function asIdle({ binMs, bins }: History, { fromMs, toMs, ms }: Blockage, startMs: number): void {
  for (const [index, share] of overlaps(fromMs - startMs, toMs - startMs, binMs, bins.length)) {
    const bin = bins[index];
    const part = Math.min(ms * share, bin.work);
    const [hottest] = bin.lines.sort((a, b) => b[1] - a[1]);
    if (hottest) hottest[1] -= Math.min(part, hottest[1]);
    bin.selfMs -= Math.min(part, bin.selfMs);
    bin.work -= part;
    bin.idle += part;
  }
}

export function withBlockagesAsWaits(recorded: ThreadRecording, starts: number[]): ThreadRecording {
  const blockages = recorded.blockages.filter((each) => waitsForChild(each, starts));
  if (blockages.length === 0) return recorded;
  const thread = structuredClone(recorded);
  const bySite = new Map(thread.sites.map((figures) => [figures.site, figures]));
  for (const blockage of blockages) {
    const { site, lineCall, node, lines, functions } = blockage;
    const figures = bySite.get(site);
    if (!figures?.selfMs) continue;
    const ms = Math.min(blockage.ms, figures.selfMs);
    const takeFrom = (sites: number[], key: 'selfMs' | 'lineMs' | 'functionMs'): void => {
      for (const each of sites.map((at) => bySite.get(at))) if (each?.[key]) each[key] -= ms;
    };
    takeFrom(lineCall ? [site, lineCall] : [site], 'selfMs');
    takeFrom(lines, 'lineMs');
    takeFrom(functions, 'functionMs');
    if (node > 0) thread.calls[node - 1][2] -= ms;
    const waits = addWaits(figures.waits, { count: 1, peak: 1, spanMs: ms, ownMs: ms, idleMs: ms })!;
    figures.waits = { ...waits, idleMs: waits.idleMs!, waitMs: (figures.waits?.waitMs ?? 0) + ms };
    thread.spans.push([site, blockage.fromMs, blockage.toMs, 1, 1]);
    thread.books.emptyMs += ms;
    thread.books.asleepMs += ms;
    asIdle(thread.history, blockage, thread.fromMs);
  }
  return thread;
}
