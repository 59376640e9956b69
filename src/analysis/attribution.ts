// The one way in which the analysis moves time. A thread's time is on the nodes of its call tree, or in one of the places below.
// `move` takes it from one of those to another, and the totals of lines and functions are derived once, from the tree.

import type { Note } from '../profile/notes.js';
import { addTo } from '../profile/statistics.js';
import type { Unit } from '../run/runtime/messages.js';
import type { SiteFigures, ThreadRecording } from './recording.js';

/** Besides the nodes, which are numbered from 1. The root of the tree is the time outside all lines. */
export const OUTSIDE = 0;
export const IDLE = -1;
export const PROBES = -2;
/** The thread only waited for a core. */
export const NO_CORE = -3;

export class Attribution {
  /** A copy, which the analysis may change. Its breakdown and tree follow the moves. */
  readonly recorded: ThreadRecording;
  /** What each node has gained or lost. */
  readonly moved = new Map<number, number>();
  readonly notes: Note[] = [];
  /** The sites that were charged for work though they were not on the stack. */
  readonly offStack = new Set<number>();
  readonly figures: Map<number, SiteFigures>;
  /** The probes' time, before any was moved there. */
  readonly timedProbeMs: number;
  private readonly nodes = new Map<number, number>();
  private readonly movedTo = new Map<number, number>();

  constructor(
    thread: ThreadRecording,
    public units: Unit[],
  ) {
    const { breakdown, samples, calls, spans, history } = thread;
    const bins = history.bins.map((bin) => ({
      ...bin,
      lines: bin.lines.map((line): typeof line => [...line]),
    }));
    this.recorded = {
      ...thread,
      breakdown: { ...breakdown },
      samples: { ...samples },
      history: { ...history, bins },
      calls: [...calls],
      spans: [...spans],
    };
    this.timedProbeMs = breakdown.probeMs;
    this.figures = new Map(thread.sites.map((each) => [each.site, each]));
  }

  /** A node that the ticks did not make, for a site that is called from `parent`. */
  node(parent: number, site: number): number {
    const key = parent * 2 ** 24 + site;
    if (!this.nodes.has(key)) this.nodes.set(key, this.recorded.calls.push([parent, site, 0]));
    return this.nodes.get(key)!;
  }

  siteOf(node: number): number {
    return node > 0 ? this.recorded.calls[node - 1][1] : 0;
  }

  selfOf(site: number): number {
    return (this.figures.get(site)?.selfMs ?? 0) + (this.movedTo.get(site) ?? 0);
  }

  move(from: number, to: number, ms: number): void {
    this.add(from, -ms);
    this.add(to, ms);
  }

  /** Gives a site some of the work that was done with no line on the stack. */
  moveOffStack(site: number, ms: number): void {
    this.offStack.add(site);
    if (ms > 0) this.move(OUTSIDE, this.node(OUTSIDE, site), ms);
  }

  /** Sets other figures of a site than its time. */
  annotate(site: number, figures: Partial<SiteFigures>): void {
    this.figures.set(site, { ...this.figures.get(site), ...figures, site });
  }

  private add(place: number, ms: number): void {
    const { breakdown } = this.recorded;
    if (place > 0) {
      addTo(this.moved, place, ms);
      addTo(this.movedTo, this.siteOf(place), ms);
    } else if (place === PROBES) {
      breakdown.probeMs += ms;
    } else if (place === NO_CORE) {
      breakdown.noCoreMs = (breakdown.noCoreMs ?? 0) + ms;
    } else {
      breakdown.emptyMs += ms;
      if (place === IDLE) breakdown.asleepMs += ms;
    }
  }
}
