// The lines that kept the event loop from turning for longest. In a program that mostly idles, these are what its users
// wait for, though they may have a small share of the run.

import type { Row, View } from '../view/view.js';

export const LONGEST_BLOCKS = 'Longest blocks of the event loop';
const MOSTLY = 0.5;
const MOST_BLOCKS = 3;
const WORTH_NAMING_MS = 20;

export function longestBlocks(view: View): { ms: number; row: Row }[] {
  const blocks = view.share(view.idleMs) >= MOSTLY ? (view.profile.timeline?.blocks ?? []) : [];
  return blocks
    .flatMap((block) => {
      const row = block.ms >= WORTH_NAMING_MS && view.rowAt(block);
      return row ? { ms: block.ms, row } : [];
    })
    .slice(0, view.options.top ?? MOST_BLOCKS);
}
