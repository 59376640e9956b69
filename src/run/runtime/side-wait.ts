// A wait that is not an `await`: for a callback, the next link of a chain, or a promise that was returned. It may never end, as when a
// timer is cleared, so it only counts once it has.

import { AsyncFrame, rootOf, type AsyncContext } from './async-frame.js';
import { Link, State, Waiters, type Memory } from './layout.js';
import { bookWait, settled } from './waits.js';

/** Once a site has had this many more misses than waits, it is no longer followed. */
const MOST_MISSES = 64;

export const mayWait = ({ waiters }: Memory, site: number): boolean =>
  waiters[site * Waiters.Width + Waiters.Misses] < MOST_MISSES;

export function countMiss({ waiters }: Memory, site: number): void {
  waiters[site * Waiters.Width + Waiters.Misses]++;
}

export class SideWait {
  private readonly since: number;
  private readonly idleSince: number;
  private readonly root: number;
  private readonly frame?: AsyncFrame;
  private readonly wakes: number;

  /** A promise is a callee of the frame that is running, which may go on to await it. A callback is only one of a frame that waits already. */
  constructor(
    private readonly context: AsyncContext,
    readonly site: number,
    private readonly isCallee: boolean,
  ) {
    const { memory, stack } = context;
    stack.catchUp();
    this.since = memory.state[State.Now];
    this.idleSince = memory.state[State.IdleMs];
    this.root = rootOf(stack.running || site);
    this.frame = context.running ?? AsyncFrame.hostOf(this.root);
    this.wakes = this.frame?.wakes ?? 0;
    this.count(1);
  }

  get isAtTopLevel(): boolean {
    return this.context.memory.links.get(this.site, Link.Function) === 0;
  }

  /** Whether the thread has not slept since it began. */
  get isBrief(): boolean {
    return this.context.memory.state[State.IdleMs] === this.idleSince;
  }

  /** It is not its own wait if it only stood for a profiled one. `aside` is added to how far it was from the main work. */
  end(isOwn: boolean, aside = 0): void {
    const { memory, stack } = this.context;
    stack.catchUp();
    const ms = bookWait(memory, this.site, this.since, isOwn);
    if (ms > 0) AsyncFrame.noteEnd(this.site, ms, aside, this.root, this.frame, this.wakes);
    memory.waiters[this.site * Waiters.Width + Waiters.Misses] = -MOST_MISSES;
    this.count(-1);
  }

  /** It has turned out to be no wait. */
  drop(): void {
    countMiss(this.context.memory, this.site);
    this.count(-1);
  }

  private count(change: number): void {
    const { memory } = this.context;
    const at = settled(memory, this.site);
    memory.waiters[at + Waiters.Unsure] += change;
    // An `await` at the same site must still do what it does once in a tick.
    memory.waiters[at + Waiters.Epoch] = 0;
    if (this.isCallee) this.frame?.countCallee(change);
  }
}
