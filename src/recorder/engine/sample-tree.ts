// Sums V8's samples into one tree of frames, whose size does not grow with the length of the run.

import type { Profiler } from 'node:inspector';
import { ASLEEP, type SampledFrame, type Samples } from '../../analysis/recording.js';
import { IN_GAP } from './dwells.js';

/** In a full tree, a new path ends at its last known caller. */
const MOST_FRAMES = 200_000;

export class SampleTree {
  gcMs = 0;
  private readonly frames: SampledFrame[] = [];
  private readonly indexes = new Map<string, number>();
  private readonly tallies = new Map<string, Samples['tallies'][number]>();

  /** `siteAt` says what the ticks found at a time on V8's clock. A parent must come before its children. */
  add(
    { nodes, samples = [], timeDeltas = [], startTime }: Profiler.Profile,
    isProfiled: (url: string) => boolean,
    siteAt: (ms: number) => number,
  ): void {
    const frameOf = new Map<number, number>();
    for (const { id, callFrame, children = [], positionTicks = [] } of nodes) {
      const index = this.step(frameOf.get(id) ?? -1, callFrame, isProfiled);
      for (const each of [id, ...children]) frameOf.set(each, index);
      const frame = this.frames[index];
      if (!frame.ticks || frame.url !== callFrame.url) continue;
      for (const { line, ticks } of positionTicks) frame.ticks[line] = (frame.ticks[line] ?? 0) + ticks;
    }
    const collector = nodes.find(({ callFrame }) => callFrame.functionName === '(garbage collector)')?.id;
    let [time, frame] = [startTime / 1000, 0];
    samples.forEach((id, index) => {
      const ms = timeDeltas[index] / 1000;
      const found = siteAt((time += ms));
      // The first sample stands for the time that starting took.
      if (index === 0 || found === IN_GAP) return;
      // A sample of garbage collection has no stack, so it keeps the frame of the sample before. A package is thus
      // charged for the collections that interrupt it, as a line is.
      if (id === collector) this.gcMs += ms;
      else frame = frameOf.get(id)!;
      // Every sample of one sleep is the same. A single one is a short burst of work that the ticks missed.
      const site = found === ASLEEP && id !== samples[index - 1] ? 0 : found;
      const key = `${frame}:${site}`;
      if (!this.tallies.has(key)) this.tallies.set(key, [frame, site, 0]);
      this.tallies.get(key)![2] += ms;
    });
  }

  read(): Pick<Samples, 'frames' | 'tallies' | 'gcMs'> {
    return { frames: [...this.frames], tallies: [...this.tallies.values()], gcMs: this.gcMs };
  }

  /** The frame for a call from `parent`. The functions of a file that is not profiled share the first one's. */
  private step(
    parent: number,
    callFrame: Profiler.ProfileNode['callFrame'],
    isProfiled: (url: string) => boolean,
  ): number {
    const { frames, indexes } = this;
    const { functionName, url, lineNumber, columnNumber, scriptId } = callFrame;
    const isOpen = isProfiled(url);
    const isFile = url !== '' && !url.startsWith('node:');
    for (let at = parent; isFile && !isOpen && at >= 0 && !frames[at].ticks; at = frames[at].parent) {
      if (frames[at].url === url) return at;
    }
    const key = `${parent}:${scriptId}:${lineNumber}:${columnNumber}:${functionName}:${url}`;
    if (indexes.has(key) || frames.length >= MOST_FRAMES) return indexes.get(key) ?? Math.max(0, parent);
    indexes.set(key, frames.length);
    return frames.push({ ...callFrame, parent, ...(isOpen && { ticks: {} }) }) - 1;
  }
}
