import { CallTree } from './call-tree.js';
import { takeGap } from './gaps.js';
import { Call, Flag, Gap, Link, Open, State, Time, Waiters, type Memory } from './layout.js';

/** For `open`: this continues a hit whose beginning was closed, so it says nothing about the shortest hit. */
export const REST_OF_A_HIT = -1;

const CALLBACK_DEPTH = 3;
/** The tables that closing the frames and settling the waits write to, or must agree with. */
const CHANGING = ['open', 'times', 'calls', 'waits', 'spans', 'trips'] as const;

/**
 * Turns a changing stack of sites into self, total, min and max. Both clocks add up their times here: the
 * ticker at each tick, or the script's own thread at each probe.
 */
export class Accumulator {
  private readonly tree: CallTree;

  constructor(readonly memory: Memory) {
    this.tree = new CallTree(memory);
  }

  get depth(): number {
    return this.memory.state[State.Depth];
  }

  /** Charges the time since the last call to the top site, less gaps and the probes' time or share. Returns what it charged. */
  advanceTo(time: number, probeMs = 0, probeShare = 0): number {
    const { state, open, times, calls } = this.memory;
    const { depth } = this;
    let ms = Math.max(0, time - state[State.ChargedTo]);
    state[State.ChargedTo] += ms;

    const background = takeGap(state, Gap.Background, time);
    ms = this.divert(ms, takeGap(state, Gap.Rewriting, time), State.RewritingMs);
    ms = this.divert(ms, takeGap(state, Gap.Engine, time), State.RewritingMs);
    ms = this.divert(ms, takeGap(state, Gap.Paused, time), State.PausedMs);
    ms = this.divert(ms, probeMs + probeShare * ms, State.ProbeMs);
    if (depth === 0) ms = this.divert(ms, background, State.BackgroundMs);

    state[State.Now] += ms;
    this.memory.flags[Flag.Epoch]++;
    if (depth === 0) {
      state[State.EmptyMs] += ms;
      return 0;
    }
    times.add(open.get(depth, Open.Site), Time.Self, ms);
    calls.add(open.get(depth, Open.Node), Call.Self, ms);
    const lineCall = this.runningLineCall();
    if (lineCall) times.add(lineCall, Time.Self, ms);
    return ms;
  }

  /** The running line's node, or 0 with no line. Undefined if the tree had no room for it. */
  runningNode(): number | undefined {
    const { open, links, calls } = this.memory;
    const node = open.get(this.depth, Open.Node);
    const place = links.get(open.get(this.depth, Open.Site), Link.Place);
    return calls.get(node, Call.Place) === place ? node : undefined;
  }

  /** Says which of its line's calls the frame at `depth` is in. */
  setLineCall(depth: number, lineCall: number): void {
    this.memory.open.set(depth, Open.LineCall, lineCall);
  }

  /** The line call to charge, or 0. Time in a callback counts for the call that runs it, if both are on one line. */
  runningLineCall(): number {
    const { open, links } = this.memory;
    const lineAt = (depth: number): number => links.get(open.get(depth, Open.Site), Link.Line);
    let { depth } = this;
    const lowest = Math.max(1, depth - CALLBACK_DEPTH);
    while (!open.get(depth, Open.LineCall) && depth > lowest && lineAt(depth - 1) === lineAt(depth)) depth--;
    return open.get(depth, Open.LineCall);
  }

  /** Books the time since `advanceTo` as the cost of a probe. */
  skipTo(time: number): void {
    const { state } = this.memory;
    state[State.ProbeMs] += time - state[State.ChargedTo];
    state[State.ChargedTo] = time;
  }

  /** Pushes a frame. One with no site is code that a tool added, and counts as its caller's line. */
  open(site: number, earlierMs: number): void {
    const { state, open, links } = this.memory;
    const depth = this.depth + 1;
    const caller = open.get(depth - 1, Open.Node);
    open.set(depth, Open.Site, site || open.get(depth - 1, Open.Site));
    open.set(depth, Open.Node, site ? this.tree.step(caller, links.get(site, Link.Place)) : caller);
    open.set(depth, Open.LineCall, 0);
    open.set(depth, Open.Start, state[State.Now]);
    open.set(depth, Open.Earlier, site ? earlierMs : REST_OF_A_HIT);
    if (site) {
      this.claimOpener(site, Link.Line, Time.LineOpener, depth);
      this.claimOpener(site, Link.Function, Time.FunctionOpener, depth);
    }
    state[State.Depth] = depth;
  }

  /** Pops frames, each at the end of a hit, until `depth` are left. */
  closeTo(depth: number): void {
    while (this.depth > depth) this.close(true);
  }

  /** Pops a frame. Returns what to give `open` if its hit goes on later. */
  close(endsHit: boolean): number {
    const { state, open, times } = this.memory;
    const { depth } = this;
    const site = open.get(depth, Open.Site);
    const ms = state[State.Now] - open.get(depth, Open.Start);
    state[State.Depth] = depth - 1;
    this.addTotal(site, Link.Line, Time.LineOpener, Time.LineTotal, depth, ms);
    this.addTotal(site, Link.Function, Time.FunctionOpener, Time.FunctionTotal, depth, ms);

    const earlier = open.get(depth, Open.Earlier);
    const hitMs = ms + Math.max(0, earlier);
    if (hitMs > times.get(site, Time.Max)) times.set(site, Time.Max, hitMs);
    if (earlier === REST_OF_A_HIT) return earlier;
    const least = times.get(site, Time.MinPlusOne);
    if (endsHit && (least === 0 || hitMs + 1 < least)) times.set(site, Time.MinPlusOne, hitMs + 1);
    return hitMs;
  }

  /** A copy of the memory with every frame closed at `time`. The run goes on undisturbed. */
  closedCopy(time: number): Memory {
    const copy = { ...this.memory };
    copy.state = copy.state.slice();
    copy.flags = copy.flags.slice();
    copy.waiters = copy.waiters.slice(0, copy.flags[Flag.NextSite] * Waiters.Width);
    for (const name of CHANGING) copy[name] = copy[name].copy();
    const accumulator = new Accumulator(copy);
    accumulator.advanceTo(time);
    accumulator.closeTo(0);
    return copy;
  }

  private divert(ms: number, wanted: number, account: State): number {
    if (wanted === 0) return ms;
    const taken = Math.min(ms, wanted);
    this.memory.state[account] += taken;
    return ms - taken;
  }

  /**
   * Only the outermost frame on a line adds to its total, so recursion counts once. The old opener is checked
   * against the stack instead of trusted, because Ctrl-C or a stack overflow can cut an update short.
   */
  private claimOpener(site: number, link: Link, column: Time, depth: number): void {
    const { open, links, times } = this.memory;
    const group = links.get(site, link);
    const opener = times.get(group, column);
    const stillOpen = opener > 0 && opener < depth && links.get(open.get(opener, Open.Site), link) === group;
    if (!stillOpen) times.set(group, column, depth);
  }

  private addTotal(site: number, link: Link, opener: Time, total: Time, depth: number, ms: number): void {
    const { links, times } = this.memory;
    const group = links.get(site, link);
    if (times.get(group, opener) !== depth) return;
    times.set(group, opener, 0);
    times.add(group, total, ms);
  }
}
