// A line that hands a callback over waits until that is called with no other line on the stack. The callback is not wrapped: its
// own probe says when it has come. Which of several waits that ends is not known, and no sum depends on it.

import type { AsyncContext } from './async-frame.js';
import { Flag, Wait, counterOf } from './layout.js';
import { SideWait, mayWait } from './side-wait.js';

const MOST_AT_ONCE = 10_000;
/** A callback may only be waiting for its turn in a queue. So it comes after an `await`, though before a heartbeat. */
const ASIDE = 0.5;

/** The waits for one function, the newest last, and how often it will have been called once they are accounted for. */
interface Expected {
  waits: SideWait[];
  calls: number;
  lastSite: number;
}

export class Callbacks {
  private readonly expected = new Map<number, Expected>();

  constructor(private readonly context: AsyncContext) {}

  /** `entry` is the callback's first site. */
  hand<T>(callback: T, site: number, entry: number): T {
    if (mayWait(this.context.memory, site) && typeof callback === 'function') this.expect(site, entry);
    return callback;
  }

  /** A callback's probe calls this before it counts its call. */
  came(entry: number): void {
    const expected = this.expected.get(entry);
    if (!expected) return;
    const { memory, stack } = this.context;
    stack.stepAside();
    this.dropCalled(expected, entry);
    expected.calls++;
    const wait = expected.waits.pop();
    // A callback that comes more often than it was handed over is a listener, and so is one that a server hands over once.
    const isFirst = memory.waits.get(expected.lastSite, Wait.Count) === 0 && expected.waits.length === 0;
    if (!wait || (isFirst && memory.flags[Flag.Served] === 1 && wait.isAtTopLevel)) {
      memory.waits.set(expected.lastSite, Wait.IsListener, 1);
    }
    wait?.end(true, ASIDE);
  }

  private expect(site: number, entry: number): void {
    const { context } = this;
    context.stack.stepAside();
    const expected = this.expected.get(entry) ?? { waits: [], calls: 0, lastSite: site };
    this.expected.set(entry, expected);
    this.dropCalled(expected, entry);
    if (expected.waits.length >= MOST_AT_ONCE) expected.waits.pop()!.drop();
    expected.waits.push(new SideWait(context, (expected.lastSite = site), !context.running));
    context.stack.stepBack();
  }

  /** A call that `came` did not hear of was made by a profiled line, or while the line that handed it over still ran. */
  private dropCalled(expected: Expected, entry: number): void {
    const calls = counterOf(this.context.memory, entry);
    for (let unheard = (calls - expected.calls) | 0; unheard > 0 && expected.waits.length > 0; unheard--) {
      expected.waits.pop()!.drop();
    }
    expected.calls = calls;
  }
}
