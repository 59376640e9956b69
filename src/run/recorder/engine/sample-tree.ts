// Sums V8's samples into one tree of frames, whose size does not grow with the length of the run.

import type { Profiler, Runtime } from 'node:inspector';
import { ASLEEP, PROMISES, SITUATION, type SampledFrame, type Samples } from '../../../analysis/recording.js';
import { addTo } from '../../../profile/statistics.js';
import type { HistoryWriter } from '../history.js';
import { IN_GAP } from './site-intervals.js';
import { standInsOf } from './stand-ins.js';

/** The weight of lines whose samples all fell in a pause. It is not 0, since weights are divided by their sum. */
const LEAST_KEPT = 1e-12;

const isInFile = ({ url }: Runtime.CallFrame): boolean => url !== '' && !url.startsWith('node:');

export class SampleTree {
  private gcMs = 0;
  private count = 0;
  private readonly frames: SampledFrame[] = [];
  /** For each frame: the innermost profiled one at or above it, or -1, and its time by what the ticks found. */
  private readonly profiled: number[] = [];
  private readonly tallies: (Map<number, number> | undefined)[] = [];
  /** By file and name: the time in each function that is not profiled, with the built-ins and Node's code that it called. */
  private readonly functions = new Map<string, number>();
  private readonly indexes = new Map<string, number>();

  /** In a full tree, a new path ends at its last known caller. */
  constructor(private readonly mostFrames = 200_000) {}

  /**
   * `siteAt` and `situationAt` say what the ticks found at a time on V8's clock. If `history` is given, the samples are entered in it,
   * counted from its `startMs` on that clock. A parent must come before its children.
   */
  add(
    { nodes, samples = [], timeDeltas = [], startTime }: Profiler.Profile,
    isProfiled: (url: string) => boolean,
    siteAt: (ms: number) => number,
    situationAt: (ms: number) => number | undefined,
    history?: { historyWriter: HistoryWriter; startMs: number },
  ): void {
    const frameOf = new Map<number, number>();
    /** For each node: the innermost function above it that is in a file, if that file is not profiled. */
    const functionOf = new Map<number, Runtime.CallFrame | undefined>();
    for (const { id, callFrame, children = [] } of nodes) {
      const isOwn = isProfiled(callFrame.url);
      const index = this.step(frameOf.get(id) ?? -1, callFrame, isOwn);
      const fn = isOwn ? undefined : isInFile(callFrame) ? callFrame : functionOf.get(id);
      for (const each of [id, ...children]) {
        frameOf.set(each, index);
        functionOf.set(each, fn);
      }
    }
    const isAtLine = (id: number): boolean => this.profiled[frameOf.get(id)!] >= 0;
    const standIns = history ? standInsOf({ nodes, samples, timeDeltas }, isAtLine) : samples;
    const [collector, idle] = ['(garbage collector)', '(idle)'].map(
      (name) => nodes.find(({ callFrame }) => callFrame.functionName === name)?.id,
    );
    let [time, reached, frame] = [startTime / 1000, startTime / 1000, 0];
    let isStandIn = false;
    const leftOut = new Map<number, number>();
    standIns.forEach((id, index) => {
      // Samples may be a little out of order, and no time must count twice.
      time += timeDeltas[index] / 1000;
      const ms = Math.max(0, time - reached);
      reached += ms;
      const found = siteAt(time);
      // The first sample stands for the time that starting took.
      if (found === IN_GAP) addTo(leftOut, id, 1);
      if (index === 0 || found === IN_GAP) return;
      // A sample of garbage collection has no stack, so it keeps the frame of the sample before. A package is thus
      // charged for the collections that interrupt it, as a line is.
      if (id === collector) this.gcMs += ms;
      else [frame, isStandIn] = [frameOf.get(id)!, id !== samples[index]];
      // Every sample of one sleep is the same. A single one is a short burst of work that the ticks missed.
      const seen = found === ASLEEP && id !== samples[index - 1] ? 0 : found;
      const site = isStandIn ? PROMISES : history && id === idle ? ASLEEP : seen;
      const situation = site === 0 && this.profiled[frame] < 0 ? situationAt(time) : undefined;
      addTo(
        (this.tallies[frame] ??= new Map<number, number>()),
        situation === undefined ? site : SITUATION - situation,
        ms,
      );
      const fn = functionOf.get(id);
      if (fn?.functionName) addTo(this.functions, `${fn.url}\n${fn.functionName}`, ms);
      this.count++;
      if (!history) return;
      const [own, toMs] = [this.profiled[frame], reached - history.startMs];
      const isIdle = site === ASLEEP && own < 0;
      history.historyWriter.add(
        toMs - ms,
        toMs,
        isIdle ? 'idle' : 'work',
        own,
        own < 0 || isIdle ? 0 : ms,
        0,
      );
    });
    for (const { id, callFrame, hitCount, positionTicks = [] } of nodes) {
      const { url, ticks } = this.frames[frameOf.get(id)!];
      if (!ticks || url !== callFrame.url) continue;
      const kept = hitCount ? Math.max(LEAST_KEPT, 1 - (leftOut.get(id) ?? 0) / hitCount) : 1;
      for (const each of positionTicks) ticks[each.line] = (ticks[each.line] ?? 0) + kept * each.ticks;
    }
  }

  read(): Samples {
    const functions = [...this.functions].map(
      ([key, ms]) => [...(key.split('\n') as [string, string]), ms] as const,
    );
    const tallies = this.tallies.flatMap((bySite, frame) =>
      [...(bySite ?? [])].map(([site, ms]): Samples['tallies'][number] => [frame, site, ms]),
    );
    return { frames: [...this.frames], tallies, functions, gcMs: this.gcMs, count: this.count };
  }

  /** The frame for a call from `parent`. The functions of a file that is not profiled share the first one's. */
  private step(parent: number, callFrame: Runtime.CallFrame, isProfiled: boolean): number {
    const { frames, indexes } = this;
    const { functionName, url, lineNumber, columnNumber, scriptId } = callFrame;
    const isShared = !isProfiled && isInFile(callFrame);
    for (let at = parent; isShared && at >= 0 && !frames[at].ticks; at = frames[at].parent) {
      if (frames[at].url === url) return at;
    }
    const key = `${parent}:${lineNumber}:${columnNumber}:${functionName}:${url || scriptId}`;
    if (indexes.has(key) || frames.length >= this.mostFrames) return indexes.get(key) ?? Math.max(0, parent);
    indexes.set(key, frames.length);
    this.profiled.push(isProfiled ? frames.length : (this.profiled[parent] ?? -1));
    const frame = { functionName, url, lineNumber, columnNumber, scriptId, parent };
    return frames.push(isProfiled ? { ...frame, ticks: {} } : frame) - 1;
  }
}
