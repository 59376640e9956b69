// On the sample clock there are no ticks, so all of a thread's time starts outside its lines. This moves the time of each of
// V8's samples to its line, and the rest of the analysis is the same for every clock.

import { NO_SITE } from '../instrument/contract.js';
import { duration } from '../profile/numbers.js';
import { remembered } from '../profile/remembered.js';
import { addTo, sum } from '../profile/statistics.js';
import type { Unit } from '../run/runtime/messages.js';
import { isInPackage, pathOfScript } from '../system/paths.js';
import { IDLE, OUTSIDE, type Attribution } from './attribution.js';
import { InlinedLines } from './inlined.js';
import { Locator, lastName } from './locator.js';
import {
  ASLEEP,
  BLOCKED,
  OFF_LINES,
  PROMISES,
  SITUATION,
  type BlockingCall,
  type Samples,
} from './recording.js';

/** What a frame stands for: the node that it was called from and, if it is profiled, its unit and its function. */
interface Position {
  from: number;
  locator?: Locator;
  fn?: number;
  /** For a frame that is not profiled: the innermost one above it that is, and whether a package lies between. */
  caller?: Position;
  isInPackage?: boolean;
}

const WORTH_SAYING = { share: 0.1, ms: 50 };

/** `index` is a site of the position's unit. If it is not known, time stays with the line that called. */
const nodeAt = (thread: Attribution, { from, locator }: Position, index: number | undefined): number =>
  index === undefined || index === NO_SITE ? from : thread.node(from, locator!.unit.base + index);

/** The line from which a position called a function. If no one line fits, its own first line stands for it. */
const callFrom = (thread: Attribution, position: Position, name: string, callee?: number): number =>
  nodeAt(thread, position, position.locator!.callOf(position.fn!, name, callee) ?? position.fn);

function positionsOf(thread: Attribution): Position[] {
  const { frames } = thread.recorded.samples;
  const byPath = new Map(thread.units.map((unit) => [unit.path, unit]));
  const locatorOf = remembered((url: string) => {
    const unit = byPath.get(pathOfScript(url) ?? '');
    return unit && new Locator(unit);
  });
  const positions: Position[] = [];
  for (const frame of frames) {
    const { url, functionName, parent, columnNumber } = frame;
    const locator = locatorOf(url);
    const fn = locator?.functionOf(frame);
    const above = (positions[parent] as Position | undefined) ?? { from: OUTSIDE };
    const callee = locator === above.locator ? fn : undefined;
    // Bun gives an async function two frames.
    const isCall =
      above.fn !== undefined && (callee !== above.fn || columnNumber === frames[parent].columnNumber);
    positions.push({
      ...{ from: isCall ? callFrom(thread, above, lastName(functionName), callee) : above.from, locator, fn },
      ...(!locator && {
        caller: above.locator ? above : above.caller,
        isInPackage: above.isInPackage || isInPackage(url),
      }),
    });
  }
  return positions;
}

/** `waits` are the blocking calls in which the thread only waited for a process of the run. */
export function chargeSamples(thread: Attribution, waits: Set<BlockingCall>): void {
  const { recorded, notes } = thread;
  const { samples, breakdown, blockingCalls, history } = recorded;
  const sampledMs = sum(samples.tallies.map(([, , ms]) => ms));
  const recordedMs = breakdown.wallMs - breakdown.pausedMs;
  // A short stretch of our own work is in the samples too, so it is only ours as far as they leave room.
  const oursMs = Math.min(breakdown.oursMs, Math.max(0, recordedMs - sampledMs));
  breakdown.oursMs = oursMs;
  breakdown.emptyMs = recordedMs - oursMs;
  breakdown.asleepMs = breakdown.missedMs = 0;
  breakdown.isSleepGuessed = false;

  const positions = positionsOf(thread);
  const inlined = new InlinedLines(samples.frames, positions);
  const [crowded, unplaced] = [new Map<Unit, number>(), new Map<Unit, number>()];
  const nodeOnLine = (frame: number, line: number, ms: number): number => {
    const owner = inlined.ownerOf(frame, line);
    const at =
      owner && owner.frame === undefined
        ? {
            ...owner,
            from: callFrom(thread, positions[frame], lastName(owner.locator.unit.sites.names[owner.fn])),
          }
        : positions[owner?.frame ?? frame];
    const locator = at.locator!;
    const index = locator.siteOn(line, at.fn) ?? locator.firstOf(at.fn) ?? NO_SITE;
    if (index !== NO_SITE && locator.isCrowded(index)) addTo(crowded, locator.unit, ms);
    return nodeAt(thread, at, index);
  };
  const partsOf = (frame: number, found: number, ms: number): [node: number, ms: number][] => {
    const { from, locator, fn, caller } = positions[frame];
    const blockingCall = blockingCalls[BLOCKED - found] as BlockingCall | undefined;
    if (waits.has(blockingCall!) || (found === ASLEEP && from === OUTSIDE && !locator)) return [[IDLE, ms]];
    if (blockingCall?.runLine && caller) {
      return [[nodeAt(thread, caller, caller.locator!.siteOn(blockingCall.runLine, caller.fn)), ms]];
    }
    const all = Object.entries(samples.frames[frame].ticks ?? {});
    const { awaits = [], runLine = [] } = (found === PROMISES && locator?.unit.sites) || {};
    const awaiting = all.filter(([line]) => awaits.some(([site]) => runLine[site] === Number(line)));
    const ticks = awaiting.length > 0 ? awaiting : all;
    const tickMs = ms / sum(ticks.map(([, count]) => count));
    if (ticks.length === 0) return [[nodeAt(thread, positions[frame], locator?.firstOf(fn)), ms]];
    return ticks.map(([line, count]) => [nodeOnLine(frame, Number(line), count * tickMs), count * tickMs]);
  };
  samples.tallies = samples.tallies.flatMap(([frame, found, wholeMs]) =>
    partsOf(frame, found, wholeMs).map(([node, ms]): Samples['tallies'][number] => {
      const { caller, isInPackage: isPackages } = positions[frame];
      thread.move(OUTSIDE, node, ms);
      if (node === OUTSIDE && caller && !isPackages) addTo(unplaced, caller.locator!.unit, ms);
      return node === IDLE
        ? [0, ASLEEP, ms]
        : [frame, thread.siteOf(node) || (found > SITUATION ? OFF_LINES : found), ms];
    }),
  );

  const leastMs = Math.max(WORTH_SAYING.ms, WORTH_SAYING.share * (sampledMs - breakdown.asleepMs));
  for (const [{ sources }] of [...crowded].filter(([, ms]) => ms > leastMs)) {
    notes.push({
      kind: 'rough',
      text: `${sources[0].path} ran with its lines joined by a compiler, so a function's time is on its first line.`,
    });
  }
  for (const [{ sources }, ms] of [...unplaced].filter((each) => each[1] > leastMs)) {
    notes.push({
      kind: 'rough',
      text: `The top level of ${sources[0].path} called for ${duration(ms, 2)} of the runtime's own code. Samples do not say from which line.`,
    });
  }
  const unsampledMs = recordedMs - oursMs - sampledMs;
  if (thread.units.length > 0 && unsampledMs >= Math.max(100, breakdown.wallMs / 10)) {
    const text = `V8 gave no samples for ${duration(unsampledMs, 2)} of ${recorded.name}, as when it is killed or is stuck in a system call. That time is on no line.`;
    notes.push({ kind: 'partial', text });
  }

  // Only a function is known for each moment, so the timeline has its first line.
  for (const line of history.bins.flatMap(({ lines }) => lines)) {
    const { locator, fn = NO_SITE } = positions[line[0]] ?? {};
    line[0] = fn === NO_SITE ? 0 : locator!.unit.base + fn;
  }
}
