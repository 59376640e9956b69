// When V8 has inlined a function, it may give a sample to the caller, with the line number of the inlined code. That line
// can even be in another file. This finds the function that such a line belongs to.

import { pushTo } from '../profile/statistics.js';
import { lastName, type Locator } from './locator.js';
import type { SampledFrame } from './recording.js';

/** V8 seldom inlines calls that are nested deeper than this. */
const MOST_DEPTH = 5;

/** A function with sites, and its frame if V8 has also sampled it under the caller. */
export interface Inlined {
  locator: Locator;
  fn: number;
  frame?: number;
}

export class InlinedLines {
  private readonly children = new Map<number, number[]>();
  private byName?: Map<string, Inlined[]>;

  constructor(
    private readonly frames: SampledFrame[],
    private readonly positions: { locator?: Locator; fn?: number }[],
  ) {
    frames.forEach(({ parent }, frame) => pushTo(this.children, parent, frame));
  }

  /**
   * Undefined if the line is taken to be the frame's own. Where both functions have a line of that number, the callee only
   * gets it if V8 has also sampled the callee there, and the caller's line cannot take long.
   */
  ownerOf(frame: number, line: number): Inlined | undefined {
    const { frames, positions } = this;
    const { locator, fn } = positions[frame];
    if (fn === undefined || locator!.isHeavy(fn, line)) return undefined;
    const isShared = locator!.worksOn(fn, line);
    const fits = (each: Partial<Inlined>): each is Inlined =>
      each.fn !== undefined &&
      each.fn >= 0 &&
      each.locator!.unit.sites.outline.length > 0 &&
      each.locator!.worksOn(each.fn, line);
    const ticksOf = (each: Inlined): number => frames[each.frame!].ticks?.[line] ?? 0;
    for (let [level, depth] = [[frame], 0]; depth < MOST_DEPTH; depth++) {
      level = level.flatMap((each) => this.children.get(each) ?? []);
      const found = level.map((each): Partial<Inlined> => ({ ...positions[each], frame: each })).filter(fits);
      const [most] = found.sort((a, b) => ticksOf(b) - ticksOf(a));
      if (most && (!isShared || ticksOf(most) > 0)) return most;
    }
    if (isShared) return undefined;
    const named = [...new Set(locator!.calleesOf(fn))].flatMap((name) => this.named(name)).filter(fits);
    return named.length === 1 ? named[0] : undefined;
  }

  private named(name: string): Inlined[] {
    if (!this.byName) {
      this.byName = new Map();
      for (const locator of new Set(this.positions.flatMap((each) => each.locator ?? []))) {
        for (const [fn, full] of Object.entries(locator.unit.sites.names)) {
          pushTo(this.byName, lastName(full), { locator, fn: Number(fn) });
        }
      }
    }
    return this.byName.get(name) ?? [];
  }
}
