// A line that calls `spawnSync` stays on the stack until the child ends, so the ticks take it to be working. If the child
// joined the run, then the work is the child's, and the line only waits.

import { added } from '../profile/amounts.js';
import type { SiteWaits } from '../run/runtime/waits.js';
import { IDLE, type Attribution } from './attribution.js';
import { overlaps } from './grid.js';
import type { BlockingCall, History } from './recording.js';

/** `starts` are the moments at which the run's other processes joined it, counted from the thread's start. */
const waitsForChild = ({ fromMs, toMs }: BlockingCall, starts: number[]): boolean =>
  starts.some((at) => at >= fromMs && at <= toMs);

/** Takes the time from the lines that have most of it then. */
function asIdle({ binMs, bins }: History, { fromMs, toMs, ms }: BlockingCall): void {
  for (const [index, share] of overlaps(fromMs, toMs, binMs, bins.length)) {
    const bin = bins[index];
    const part = Math.min(ms * share, bin.work);
    const [hottest] = bin.lines.sort((a, b) => b[1] - a[1]);
    if (hottest) hottest[1] -= Math.min(part, hottest[1]);
    bin.selfMs -= Math.min(part, bin.selfMs);
    bin.work -= part;
    bin.idle += part;
  }
}

/** Returns those that were waits. On the sample clock they have no site, and sampled.ts moves their time. */
export function blockingCallsToWaits(thread: Attribution, starts: number[]): Set<BlockingCall> {
  const { recorded, figures } = thread;
  const blockingCalls = recorded.blockingCalls.filter((each) => waitsForChild(each, starts));
  for (const blockingCall of blockingCalls) {
    const { site, lineCall, node, fromMs, toMs, ms } = blockingCall;
    asIdle(recorded.history, blockingCall);
    if (site === 0) continue;
    thread.move(node, IDLE, ms);
    if (lineCall) thread.annotate(lineCall, { selfMs: thread.selfOf(lineCall) - ms });
    const waits = { count: 1, peak: 1, waitMs: ms, spanMs: ms, ownMs: ms, idleMs: ms, heldMs: ms };
    thread.annotate(site, { waits: added<SiteWaits>(waits, figures.get(site)?.waits ?? {}) });
    recorded.spans.push([site, fromMs, toMs, 1, 1]);
  }
  return new Set(blockingCalls);
}
