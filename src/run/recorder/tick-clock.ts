import { FIRST_SITE, Link, State, Time, MAX_DEPTH, allocate, counterOf, view } from '../runtime/layout.js';
import { Accumulator, REST_OF_A_HIT } from '../runtime/accumulator.js';
import { ShadowStack } from '../runtime/stacks.js';
import { StackReader, type StackView } from './stack-reader.js';

/**
 * The processor counts a hit and does the work around it at the same time, so only this share of a counter's marked time is
 * taken to be ours. The rest stays with its line.
 */
const COUNTER_SHARE = 0.5;

/** The tick clock: charges the time since the last tick to the stack that this one found. */
export class TickClock {
  /** Ticks that found a profiled line running, and the time that they found in lines and their probes. */
  ticks = 0;
  tickedMs = 0;
  /** The part of the last tick that was a probe's. */
  probeMs = 0;
  /** The frames as the accumulator holds them, with each site's count: while that stays, it is the same hit. */
  private readonly sites = new Int32Array(MAX_DEPTH);
  private readonly counts = new Int32Array(MAX_DEPTH);

  constructor(private readonly accumulator: Accumulator) {}

  /** Returns the time that it charged to a line. */
  tick(time: number, stack: StackView): number {
    const { state, times, links } = this.accumulator.memory;
    const probedMs = state[State.ProbeMs];
    if (stack.probe !== 'frame') this.follow(stack);
    const share = stack.probe === undefined ? 0 : stack.probe === 'frame' ? 1 : COUNTER_SHARE;
    const ms = this.accumulator.advanceTo(time, 0, share);
    this.probeMs = state[State.ProbeMs] - probedMs;
    if (stack.probe === 'counter') times.add(stack.marked, Time.Doubt, this.probeMs);
    if (stack.probe === 'frame') {
      times.add(links.get(links.get(stack.marked, Link.Whole), Link.Function), Time.Framing, this.probeMs);
    }
    if (ms > 0) this.ticks++;
    this.tickedMs += ms + this.probeMs;
    return ms;
  }

  /** Closes the frames that have gone since the last tick, and opens the new ones. */
  private follow({ depth, sites: found, lineCalls }: StackView): void {
    const { accumulator, sites, counts } = this;
    const common = Math.min(depth, accumulator.depth);
    let same = 0;
    while (
      same < common &&
      found[same + 1] === sites[same + 1] &&
      counterOf(accumulator.memory, found[same + 1]) === counts[same + 1]
    ) {
      same++;
    }
    accumulator.closeTo(same);
    for (let level = same + 1; level <= depth; level++) {
      sites[level] = found[level];
      counts[level] = counterOf(accumulator.memory, found[level]);
      accumulator.open(found[level], REST_OF_A_HIT);
    }
    for (let level = 1; level <= depth; level++) accumulator.setLineCall(level, lineCalls[level]);
  }
}

/**
 * Runs two ticks on dummy memory, so that V8 compiles this code before the script starts. That takes half a
 * millisecond, which is a tenth of a short script.
 */
export function warmUpTicks(): void {
  const memory = view(allocate(1024));
  const clock = new TickClock(new Accumulator(memory));
  const reader = new StackReader(memory);
  const stack = new ShadowStack(memory.probes);
  memory.links.set(FIRST_SITE, Link.Whole, FIRST_SITE);
  const slot = stack.enter(FIRST_SITE, 0);
  clock.tick(1, reader.look());
  stack.leave(slot, true);
  clock.tick(2, reader.look());
}
