// The only code on the ticker that reads a thread's running site and its stack. The linter keeps it that way.
//
// Looking disturbs the thread. A read takes the cache line from the script's core, and the script's stores then queue
// up behind its next write to that line. A second read would find the script at whatever site it last stored before it
// was held up, which is usually the one before a call or a return, and not the one that takes the time. So a single
// load, which is the tick's first touch of that memory, decides both the running site and the depth.

import { Cell, Mark } from '../../instrument/contract.js';
import { Link, MAX_DEPTH, STACK_BASE, type Memory } from '../runtime/layout.js';
import { liveSite } from '../runtime/unguarded.js';

/** A thread's stack at one look. It is overwritten by the next. */
export type StackView = Readonly<Omit<StackReader, 'look' | 'allSites'>>;

const UNUSED_SLOTS = new Int32Array(new SharedArrayBuffer(4 * (STACK_BASE + 2)));

export class StackReader {
  depth = 0;
  /** What a probe was doing, if one was at work. While it moves a frame, the top frame's site is not known. */
  probe?: 'counter' | 'frame' = undefined;
  /** For such a tick: a site of the function that the probe belongs to. */
  marked = 0;
  /** By level, from 1 for the outermost frame: its site, and which of its line's calls it is in, or 0. */
  readonly sites = new Int32Array(MAX_DEPTH);
  readonly lineCalls = new Int32Array(MAX_DEPTH);
  /** Cell.Running and Cell.Top as one word, and a private copy of that word as two numbers. */
  private readonly shared: Float64Array;
  private readonly word = new Float64Array(1);
  private readonly halves = new Int32Array(this.word.buffer);
  /** Shared memory that no script uses, with two frames on its stack. */
  private readonly decoy = new Float64Array(new SharedArrayBuffer(8));

  constructor(private readonly memory: Memory) {
    this.shared = new Float64Array(memory.probes.buffer, 0, 1);
    new Int32Array(this.decoy.buffer)[Cell.Top] = STACK_BASE + 2;
  }

  /** The stack, for charging time to. */
  look(): StackView {
    this.read();
    // In the middle of a pop, the caller's site is both saved and running.
    const { sites, lineCalls, depth } = this;
    if (depth > 1 && sites[depth] === sites[depth - 1] && lineCalls[depth] === lineCalls[depth - 1]) {
      this.depth--;
    }
    return this;
  }

  /** The site of every frame, for working out hits. */
  allSites(): Int32Array {
    this.read();
    return this.sites.subarray(1, this.depth + 1);
  }

  /**
   * The script soon overwrites the nearest caller's slot, so that must be read within nanoseconds of the first load. An
   * aligned load of 8 bytes is atomic, and `Atomics.load` would only make it slower.
   */
  private copy(word: Float64Array, slots: Int32Array): void {
    const { sites, halves } = this;
    this.word[0] = word[0];
    const depth = (this.depth = Math.min(halves[Cell.Top] - STACK_BASE, MAX_DEPTH - 1));
    for (let level = depth - 1; level > 0; level--) sites[level] = slots[STACK_BASE + level];
    sites[depth] = halves[Cell.Running];
  }

  private read(): void {
    const { memory, sites, lineCalls } = this;
    const { probes, links } = memory;
    // The ticker has just slept, so `copy` may have left the processor's caches. Running it on dummy memory first makes
    // the real read fast.
    this.copy(this.decoy, UNUSED_SLOTS);
    this.copy(this.shared, probes);
    const { depth } = this;
    const running = sites[depth];
    this.probe = running >= 0 ? undefined : running <= Mark.InFrame ? 'frame' : 'counter';
    this.marked = this.probe === 'frame' ? Mark.InFrame - running : -running;
    sites[depth] = depth === 0 || this.probe === 'frame' ? 0 : Math.abs(running);
    for (let level = 1; level <= depth; level++) {
      const stored = liveSite(memory, sites[level], sites[level + 1]);
      sites[level] = links.get(stored, Link.Whole);
      lineCalls[level] = sites[level] === stored ? 0 : stored;
    }
  }
}
