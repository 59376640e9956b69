// Finds the places that were charged while a thread only waited for a core. The system tells of such a wait once it is over, so
// the last ticks are remembered, and the wait is matched with those.

import { addTo } from '../../profile/statistics.js';

/** A wait that is longer than so many ticks is only found in part. */
const REMEMBERED = 512;

export class CoreWaits {
  /** By node of the call tree, where 0 is the time outside all lines. */
  readonly byNode = new Map<number, number>();
  private readonly ticks = Array.from({ length: REMEMBERED }, () => ({ node: 0, chargedMs: 0, passedMs: 0 }));
  private newest = 0;
  private waitedMs?: number;

  /** Of the time since the last tick, `chargedMs` went to `node` as work. `waitedMs` is the system's total so far. */
  follow(node: number, chargedMs: number, passedMs: number, waitedMs: number | undefined): void {
    if (waitedMs === undefined) return;
    const tick = this.ticks[(this.newest = (this.newest + 1) % REMEMBERED)];
    tick.node = node;
    tick.chargedMs = chargedMs;
    tick.passedMs = passedMs;
    let leftMs = waitedMs - (this.waitedMs ?? waitedMs);
    this.waitedMs = waitedMs;
    for (let back = 0; leftMs > 0 && back < REMEMBERED; back++) {
      leftMs -= this.take(this.ticks[(this.newest + REMEMBERED - back) % REMEMBERED], leftMs);
    }
  }

  /** Returns how much of the wait the tick has room for. */
  private take(tick: CoreWaits['ticks'][number], wantedMs: number): number {
    const ms = Math.min(wantedMs, tick.passedMs);
    if (ms <= 0) return 0;
    const chargedMs = (tick.chargedMs * ms) / tick.passedMs;
    addTo(this.byNode, tick.node, chargedMs);
    tick.chargedMs -= chargedMs;
    tick.passedMs -= ms;
    return ms;
  }
}
