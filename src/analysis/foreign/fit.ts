// Tells whether a text can be the one that ran when a profile was taken.

import type { Profiler } from 'node:inspector';
import { lastName, type Locator } from '../locator.js';
import { pushTo, sum } from '../../profile/statistics.js';

/** A source fits if it has this share of the sampled functions in their places, and code on this share of the sampled lines. */
const FITTING = { functions: 0.9, ticks: 0.7 };
/** V8 puts a few samples on a line next to the right one. */
const STRAY_TICKS = 5;

/** A node of the profile, with all the nodes that it called. */
export type SampledNode = Profiler.ProfileNode & { callees: Profiler.ProfileNode[] };

const ticksIn = (ticks: Profiler.PositionTickInfo[]): number => sum(ticks.map((each) => each.ticks));
const ticksOf = (nodes: SampledNode[]): number => ticksIn(nodes.flatMap((node) => node.positionTicks ?? []));

export function functionsFit(locator: Locator, text: string, nodes: SampledNode[]): boolean {
  const isThere = ({ callFrame }: SampledNode): boolean => {
    const name = callFrame.functionName;
    // A class has frames for its fields, with names such as `<static_initializer>`.
    if (name.startsWith('<')) return true;
    return locator.outlineAt(callFrame) !== undefined && (name !== lastName(name) || text.includes(name));
  };
  const byPlace = new Map<string, SampledNode[]>();
  for (const node of nodes) {
    pushTo(byPlace, `${node.callFrame.lineNumber}:${node.callFrame.columnNumber}`, node);
  }
  const missing = [...byPlace.values()].filter((same) => !isThere(same.at(-1)!));
  const allowed = 1 - FITTING.functions;
  if (missing.length > allowed * byPlace.size) return false;
  return ticksOf(missing.flat()) <= STRAY_TICKS + allowed * ticksOf(nodes);
}

/** A line on which nothing can take time speaks against the text, unless it may be a line of a callee that V8 inlined. */
export function linesFit(locator: Locator, nodes: SampledNode[]): boolean {
  const unexplained = nodes.flatMap(({ callFrame, positionTicks = [], callees }) => {
    const outline = locator.outlineAt(callFrame);
    if (!outline) return [];
    const mayBeInlined = (line: number): boolean =>
      (outline.hasCalls && (line < outline.start[0] || line > outline.lastLine)) ||
      callees.some(
        (callee) =>
          callee.callFrame.url !== '' &&
          !callee.callFrame.url.startsWith('node:') &&
          callee.callFrame.lineNumber < line,
      );
    return positionTicks.filter(({ line }) => !outline.working.includes(line) && !mayBeInlined(line));
  });
  return ticksIn(unexplained) <= STRAY_TICKS + (1 - FITTING.ticks) * ticksOf(nodes);
}
