// What the library's `pause`, `resume` and `section` do in a profiled thread.

import { remembered } from '../../profile/remembered.js';
import { claim } from '../runtime/claim.js';
import { beginGap, endGap, inGap } from '../runtime/gaps.js';
import { Flag, Gap, Section } from '../runtime/layout.js';
import { Control, post, postAndWait, type Address } from '../runtime/messages.js';
import type { Support } from '../runtime/support.js';
import { now } from '../../system/now.js';

/**
 * A script may import another release of the library than the one that profiles it. So methods may be added here, but
 * never changed or removed.
 */
export interface Controls {
  pause(): void;
  resume(): void;
  /** Starts timing a section, and returns the function that ends it. */
  beginSection(name: string): () => void;
}

export function createControls({ memory, stack }: Support, ticker: Address, thread: string): Controls {
  const { state, flags, sections } = memory;
  const rowOf = remembered((name: string) => {
    const row = claim(memory, 1);
    post(ticker, { type: 'section', thread, row, name });
    return row;
  });

  return {
    pause() {
      flags[Flag.Paused] = flags[Flag.PausedByScript] = 1;
      if (beginGap(state, Gap.Paused)) postAndWait(ticker, { type: 'pause', thread });
    },
    resume() {
      flags[Flag.PausedByScript] = 0;
      if (!inGap(state, Gap.Paused) || ticker.control[Control.TooEarly] === 1) return;
      postAndWait(ticker, { type: 'resume', thread });
      endGap(state, Gap.Paused);
      stack.stepAside();
      flags[Flag.Paused] = 0;
      stack.stepBack();
    },
    beginSection(name) {
      if (inGap(state, Gap.Paused)) return () => {};
      const row = rowOf(name);
      const start = now();
      return () => {
        const ms = now() - start;
        const isFirst = sections.get(row, Section.Count) === 0;
        sections.set(row, Section.Min, isFirst ? ms : Math.min(ms, sections.get(row, Section.Min)));
        sections.set(row, Section.Max, Math.max(ms, sections.get(row, Section.Max)));
        sections.add(row, Section.Total, ms);
        sections.add(row, Section.Count, 1);
      };
    },
  };
}
