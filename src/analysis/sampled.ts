// On the sample clock there are no ticks. This works out from V8's samples the figures that ticks would have recorded, so
// that the rest of the analysis is the same for every clock.

import { NO_SITE } from '../instrument/contract.js';
import type { Note } from '../profile/notes.js';
import { duration } from '../profile/numbers.js';
import { addTo, sum } from '../profile/statistics.js';
import { totalsBy } from '../profile/tree-totals.js';
import type { Unit } from '../runtime/mail.js';
import { isInPackage, pathOfScript } from '../system/paths.js';
import { asIdle, waitsForChild } from './blockages.js';
import { InlinedLines } from './inlined.js';
import { Locator, lastName } from './locator.js';
import {
  ASLEEP,
  BLOCKED,
  OFF_LINES,
  type Blockage,
  type SampledFrame,
  type Samples,
  type SiteFigures,
  type ThreadRecording,
} from './recording.js';
import { unitOf } from './units.js';

/** A line on a path of the call tree. Site 0 and node -1 mean that there is none. */
interface Step {
  site: number;
  node: number;
}

/** What a frame stands for: the line that it was called from and, if it is profiled, its unit and its function. */
interface Position {
  from: Step;
  locator?: Locator;
  fn?: number;
  /** The innermost profiled frame above it. */
  caller?: Position;
}

const WORTH_SAYING = 0.1;
const LEAST_TO_SAY_MS = 50;
const NOWHERE: Step = { site: 0, node: -1 };

class Tree {
  readonly nodes: { parent: number; site: number; selfMs: number }[] = [];
  private readonly indexes = new Map<number, number>();

  /** `index` is a site of the position's unit. If it is not known, time stays with the line that called. */
  step({ from, locator }: Position, index: number | undefined): Step {
    if (index === undefined || index === NO_SITE) return from;
    const site = locator!.unit.base + index;
    const key = (from.node + 1) * 2 ** 24 + site;
    if (!this.indexes.has(key)) {
      this.indexes.set(key, this.nodes.push({ parent: from.node, site, selfMs: 0 }) - 1);
    }
    return { site, node: this.indexes.get(key)! };
  }

  /** The line from which a position called a function. If no one line fits, its own first line stands for it. */
  call(position: Position, name: string, callee?: number): Step {
    return this.step(position, position.locator!.callOf(position.fn!, name, callee) ?? position.fn);
  }
}

function positionsOf(frames: SampledFrame[], units: Unit[], tree: Tree): Position[] {
  const byPath = new Map(units.map((unit) => [unit.path, unit]));
  const locators = new Map<string, Locator | undefined>();
  const positions: Position[] = [];
  for (const frame of frames) {
    const { url, functionName } = frame;
    if (!locators.has(url)) {
      const unit = byPath.get(pathOfScript(url) ?? '');
      locators.set(url, unit && new Locator(unit));
    }
    const locator = locators.get(url);
    const fn = locator?.functionOf(frame);
    const above = (positions[frame.parent] as Position | undefined) ?? { from: NOWHERE };
    let { from } = above;
    const [name, isInSameUnit] = [lastName(functionName), locator === above.locator];
    // Bun gives an async function two frames.
    const isRepeat =
      isInSameUnit && fn === above.fn && frame.columnNumber !== frames[frame.parent]?.columnNumber;
    if (above.fn !== undefined && !isRepeat) from = tree.call(above, name, isInSameUnit ? fn : undefined);
    positions.push({ from, locator, fn, caller: above.locator ? above : above.caller });
  }
  return positions;
}

function sitesOf({ nodes }: Tree, units: Unit[]): SiteFigures[] {
  const figures = new Map<number, SiteFigures & Record<'selfMs' | 'lineMs' | 'functionMs', number>>();
  const at = (site: number): NonNullable<ReturnType<typeof figures.get>> =>
    figures.get(site) ?? figures.set(site, { site, selfMs: 0, lineMs: 0, functionMs: 0 }).get(site)!;
  const firstOfLine = new Map<string, number>();
  const homes = new Map<number, { line: number; fn: number }>();
  for (const { site, selfMs } of nodes) {
    at(site).selfMs += selfMs;
    if (homes.has(site)) continue;
    const { base, sites } = unitOf(units, site)!;
    const [key, owner] = [
      `${base}:${sites.source[site - base]}:${sites.line[site - base]}`,
      sites.owner[site - base],
    ];
    if (!firstOfLine.has(key)) firstOfLine.set(key, site);
    homes.set(site, { line: firstOfLine.get(key)!, fn: owner === NO_SITE ? 0 : base + owner });
  }
  for (const [site, ms] of totalsBy(nodes, (node) => homes.get(nodes[node].site)!.line)) at(site).lineMs = ms;
  for (const [site, ms] of totalsBy(nodes, (node) => homes.get(nodes[node].site)!.fn)) {
    at(site).functionMs = ms;
  }
  return [...figures.values()];
}

function isUnderPackage(frames: SampledFrame[], frame: number): boolean {
  while (frame >= 0 && !frames[frame].ticks && !isInPackage(frames[frame].url)) frame = frames[frame].parent;
  return frame >= 0 && !frames[frame].ticks;
}

function roughNotes(
  times: Map<Unit, number>,
  wholeMs: number,
  say: (path: string, ms: number) => string,
): Note[] {
  return [...times].flatMap(([{ sources }, ms]): Note[] =>
    ms > Math.max(LEAST_TO_SAY_MS, wholeMs * WORTH_SAYING)
      ? [{ kind: 'rough', text: say(sources[0].path, ms) }]
      : [],
  );
}

/** `starts` are the moments at which the run's other processes joined it. */
export function asIfTicked(thread: ThreadRecording, units: Unit[], starts: number[]): ThreadRecording {
  const { samples, books } = thread;
  const tree = new Tree();
  const positions = positionsOf(samples.frames, units, tree);
  const inlined = new InlinedLines(samples.frames, positions);
  /** The position that a frame's sample on a line really was at. */
  const positionOn = (frame: number, line: number): Position => {
    const owner = inlined.ownerOf(frame, line);
    if (!owner || owner.frame !== undefined) return positions[owner?.frame ?? frame];
    return {
      ...owner,
      from: tree.call(positions[frame], lastName(owner.locator.unit.sites.names[owner.fn])),
    };
  };
  const waits = new Set(thread.blockages.filter((each) => waitsForChild(each, starts)));
  const history = waits.size > 0 ? structuredClone(thread.history) : thread.history;
  for (const blockage of waits) asIdle(history, blockage, thread.fromMs);
  const tallies: Samples['tallies'] = [];
  const [crowded, unplaced] = [new Map<Unit, number>(), new Map<Unit, number>()];
  const spent = { selfMs: 0, outsideMs: 0, idleMs: 0 };
  for (const [frame, found, ms] of samples.tallies) {
    const position = positions[frame];
    const { from, locator, fn, caller } = position;
    const blockage = thread.blockages[BLOCKED - found] as Blockage | undefined;
    if (waits.has(blockage!) || (found === ASLEEP && from === NOWHERE && !locator)) {
      spent.idleMs += ms;
      continue;
    }
    const ticks = Object.entries(samples.frames[frame].ticks ?? {});
    const tickMs = ms / sum(ticks.map(([, count]) => count));
    const parts = ticks.map(([line, count]): [Step, number] => {
      const at = positionOn(frame, Number(line));
      const index = at.locator!.siteOn(Number(line), at.fn) ?? at.locator!.firstOf(at.fn) ?? NO_SITE;
      if (index !== NO_SITE && at.locator!.isCrowded(index)) addTo(crowded, at.locator!.unit, count * tickMs);
      return [tree.step(at, index), count * tickMs];
    });
    if (blockage?.runLine && caller && !locator) {
      parts.push([tree.step(caller, caller.locator!.siteOn(blockage.runLine, caller.fn)), ms]);
    }
    if (parts.length === 0) parts.push([tree.step(position, locator?.firstOf(fn)), ms]);
    for (const [{ site, node }, partMs] of parts) {
      if (!site && caller && !isUnderPackage(samples.frames, frame)) {
        addTo(unplaced, caller.locator!.unit, partMs);
      }
      if (site) tree.nodes[node].selfMs += partMs;
      spent[site ? 'selfMs' : 'outsideMs'] += partMs;
      tallies.push([frame, site || OFF_LINES, partMs]);
    }
  }

  // A short stretch of our own work is in the samples too, so it is only ours as far as they leave room.
  const sampledMs = spent.selfMs + spent.outsideMs + spent.idleMs;
  const oursMs = Math.min(books.oursMs, Math.max(0, books.wallMs - books.pausedMs - sampledMs));
  const entryOf = (frame: number): number => {
    const { locator, fn = NO_SITE } = positions[frame];
    return fn === NO_SITE ? 0 : locator!.unit.base + fn;
  };
  return {
    ...thread,
    books: {
      ...books,
      ...{
        emptyMs: books.wallMs - books.pausedMs - oursMs - spent.selfMs,
        asleepMs: spent.idleMs,
        missedMs: 0,
      },
      ...{
        isSleepGuessed: false,
        oursMs,
        ticks: Math.round((samples.count * spent.selfMs) / (sampledMs || 1)),
      },
      unsampledMs: books.wallMs - books.pausedMs - oursMs - sampledMs,
    },
    notes: [
      ...roughNotes(
        crowded,
        spent.selfMs,
        (path) =>
          `${path} ran with its lines joined by a compiler, so a function's time is on its first line.`,
      ),
      ...roughNotes(
        unplaced,
        sampledMs,
        (path, ms) =>
          `The top level of ${path} called for ${duration(ms, 2)} of the runtime's own code. Samples do not say from which line.`,
      ),
    ],
    sites: sitesOf(tree, units),
    calls: tree.nodes.map(({ parent, site, selfMs }) => [parent + 1, site, selfMs]),
    samples: { ...samples, tallies, outsideMs: spent.outsideMs, earlyOutsideMs: 0 },
    // Only a function is known for each moment, so the timeline has its first line.
    history: {
      ...history,
      bins: history.bins.map((bin) => ({
        ...bin,
        lines: bin.lines.map(([frame, ms]) => [entryOf(frame), ms]),
      })),
    },
  };
}
