// The frame of an async function or async generator. It leaves the shadow stack at each `await`, and counts as one of
// that site's waiters until it resumes. A program that does little but await spends most of its time in this file, so a
// wait that ends before the next tick is kept cheap: it only changes integers.

import { Cell } from '../../instrument/contract.js';
import { Flag, Link, STACK_BASE, Slot, State, Waiters, type Memory } from './layout.js';
import { ShadowStack } from './stacks.js';
import { confirmWait, noteEnd, settleWaiters, settled } from './waits.js';

/** What a thread's async frames have in common. */
export class AsyncContext {
  /** The innermost async frame on the stack. */
  running: AsyncFrame | undefined = undefined;
  /** The frame of a `for await` that has just begun to wait, and is about to resume the generator that it reads. */
  reader: AsyncFrame | undefined = undefined;
  /** The frame of the main work that last began to wait for code that is not profiled. */
  host: AsyncFrame | undefined = undefined;
  /** How many async calls and chains have begun to wait. Of the last: the site that made it, and the outermost site then. */
  started = 0;
  lastStarter = 0;
  lastRoot = 0;
  /** The epoch in which the loop's turn was last reported. */
  reportedAt = 0;
  /** The number of the event loop's turn. Unless this is replaced, each wait is taken to let the loop turn. */
  loopTurn = (): number => this.memory.flags[Flag.LoopTurn] + 1;

  constructor(
    readonly memory: Memory,
    readonly stack = new ShadowStack(memory.probes),
  ) {}

  /** Tells the ticker which turn the event loop is in. */
  reportLoop(endsWait: boolean): void {
    const { flags } = this.memory;
    const turn = this.loopTurn() | 0;
    if (endsWait && turn !== flags[Flag.LoopTurn]) flags[Flag.TurnsInWaits]++;
    flags[Flag.LoopTurn] = turn;
    flags[Flag.LoopReports]++;
    this.reportedAt = flags[Flag.Epoch];
  }
}

/** The thread's Support, by the name that probes use. V8 folds that constant, and its memory, into machine code. */
declare const lt$$r: AsyncContext;

const enum Is {
  Waiting = 1,
  /** It has waited since it was called or last yielded, so its caller counts it. */
  Pending = 2,
  Finished = 4,
}

/**
 * A moment is a time in sixteenths of a millisecond. It is an integer because V8 allocates to store a fraction in a
 * field.
 */
const MOMENTS_PER_MS = 16;
const PROMPT_MOMENTS = 5 * MOMENTS_PER_MS;
const NEAR_CALLERS = 8;

/** Once a frame has woken with callees still pending: how many, and when its wait began if it has no others, or else -1. */
interface Strays {
  count: number;
  since: number;
}

/**
 * A frame also counts the async calls that it started and that are still waiting. While there are any, this frame is
 * taken to be waiting for them. That time is not its own wait, so the report ranks their lines instead.
 */
export class AsyncFrame {
  slot = Slot.Suspended;
  /** Where the frame's probes store their sites. */
  cell = Cell.Spare;
  /** How many of its waits have ended. */
  wakes = 0;
  /** Its caller's `wakes` when this frame began to wait. */
  private callerWakes = 0;
  private earlierMs = 0;
  private is = 0;
  /** The frame that called this one, and the one that was running when this one last came on the stack. */
  private caller?: AsyncFrame;
  private below?: AsyncFrame = undefined;
  private pendingCallees = 0;
  /** When this wait began, or a callee last finished. */
  private quietSince = 0;
  private strays?: Strays = undefined;
  /** If no async function of the project is waiting for it: the outermost site on the stack when it was called. Otherwise 0. */
  private root = 0;

  constructor(
    private site: number,
    callerSite: number,
    isGenerator: boolean,
  ) {
    const caller = lt$$r.running ?? (isGenerator ? lt$$r.reader : undefined) ?? this.takeRoot(callerSite);
    this.caller = caller;
    if (caller !== undefined) this.callerWakes = caller.wakes;
  }

  private takeRoot(callerSite: number): AsyncFrame | undefined {
    return AsyncFrame.hostOf((this.root = rootOf(callerSite || this.site)));
  }

  /** Whether no other frame of the project measures a wait for what this one returns. */
  get isAlone(): boolean {
    return this.root !== 0 && this.pendingCallees === 0;
  }

  /** The `root` of this frame, or of the nearest caller that has one. */
  private nearRoot(callers = NEAR_CALLERS): number {
    return this.root || (callers > 0 && this.caller ? this.caller.nearRoot(callers - 1) : 0);
  }

  /**
   * The frame that is taken to wait for work which a package has called the project for, as `await graphql()` waits for the
   * resolvers. If it wakes first, it was not waiting for that, which is put right as for any other stray.
   */
  static hostOf(root: number): AsyncFrame | undefined {
    const { host, memory } = lt$$r;
    const isCalledBack =
      memory.links.get(root, Link.Function) !== 0 && memory.links.get(root, Link.Pace) === 0;
    return isCalledBack && host !== undefined && host.is & Is.Waiting ? host : undefined;
  }

  wait<T>(value: T, site: number): T {
    if (this.slot === Slot.Suspended) return value;
    this.stopRunning(site, false);
    const caller = lt$$r.stack.mark(this.site);
    try {
      this.beginWait(site, caller);
    } finally {
      lt$$r.stack.unmark(caller);
    }
    return value;
  }

  private beginWait(site: number, callerSite: number): void {
    const { waiters, flags } = lt$$r.memory;
    if (!(this.is & Is.Pending)) this.becomePending(callerSite);
    this.is = Is.Pending | Is.Waiting;
    const at = site * Waiters.Width;
    if (waiters[at + Waiters.Epoch] !== flags[Flag.Epoch]) this.beginWaitAfterTick();
    const waiting = ++waiters[at + Waiters.Waiting];
    if (waiting > waiters[at + Waiters.Peak]) waiters[at + Waiters.Peak] = waiting;
    waiters[at + Waiters.Count] += 1 - flags[Flag.Paused];
    if (this.pendingCallees === 0) waiters[at + Waiters.Leaves]++;
    else this.quietSince = moment();
    if (this.strays !== undefined) this.beginWaitBeside(this.strays);
  }

  waitForNext(site: number): void {
    this.wait(undefined, site);
    lt$$r.reader = this;
  }

  pause<T>(value: T): T {
    if (this.slot !== Slot.Suspended) this.stopRunning(lt$$r.stack.running, false);
    this.release();
    return value;
  }

  delegate(inner: unknown): unknown {
    return this.pause(inner);
  }

  resume<T>(value: T): T {
    if (this.slot !== Slot.Suspended) return value;
    if (!(this.is & Is.Waiting)) {
      this.caller = lt$$r.running ?? (lt$$r.reader === this ? undefined : lt$$r.reader);
      if (this.caller !== undefined) this.callerWakes = this.caller.wakes;
    }
    this.startRunning();
    const site = lt$$r.stack.mark(this.site);
    try {
      if (this.is & Is.Waiting) this.endWait();
    } finally {
      lt$$r.stack.unmark(site);
    }
    this.is &= Is.Pending;
    return value;
  }

  /** Callees that outlive this frame become its caller's, as in `return inner()`. */
  leave(): void {
    if (this.slot !== Slot.Suspended) this.stopRunning(this.site, true);
    else if (this.is & Is.Waiting) this.endWait();
    const caller = lt$$r.stack.mark(this.site);
    try {
      if (this.pendingCallees > 0) this.liveCaller()?.changeCallees(this.pendingCallees);
      this.release();
    } finally {
      lt$$r.stack.unmark(caller);
    }
    this.pendingCallees = 0;
    this.is = Is.Finished;
  }

  /** A module's own resources are disposed of after its frame has finished. */
  resumeOnDispose(): object {
    return { [Symbol.dispose]: () => this.is & Is.Finished || this.resume(undefined) };
  }

  waitOnDispose(site: number): object {
    return { [Symbol.dispose]: () => this.wait(undefined, site) };
  }

  startRunning(): void {
    this.slot = lt$$r.stack.enter(this.site, this.earlierMs);
    this.cell = Cell.Running;
    this.below = lt$$r.running;
    lt$$r.running = this;
    lt$$r.reader = undefined;
  }

  private stopRunning(site: number, endsHit: boolean): void {
    this.site = site;
    this.earlierMs = lt$$r.stack.leave(this.slot, endsHit);
    this.slot = Slot.Suspended;
    this.cell = Cell.Spare;
    lt$$r.running = this.below;
    this.below = undefined;
  }

  private becomePending(callerSite: number): void {
    this.liveCaller()?.changeCallees(1);
    lt$$r.started = (lt$$r.started + 1) | 0;
    lt$$r.lastStarter = callerSite;
    lt$$r.lastRoot = this.root;
  }

  /** It leaves the site with another number than the epoch's, so that the end of this wait reports the loop's turn too. */
  private beginWaitAfterTick(): void {
    const { waiters, flags, links } = lt$$r.memory;
    const at = this.site * Waiters.Width + Waiters.Epoch;
    const mark = ~flags[Flag.Epoch];
    if (waiters[at] === mark) return;
    settleWaiters(lt$$r.memory, this.site);
    lt$$r.reportLoop(false);
    waiters[at] = mark;
    const isMain = links.get(this.nearRoot(), Link.Function) === 0 && links.get(this.site, Link.Pace) === 0;
    const { host } = lt$$r;
    if (isMain && !(host !== undefined && host.is & Is.Waiting && host.isUnder(this))) lt$$r.host = this;
  }

  private isUnder(frame: AsyncFrame, callers = NEAR_CALLERS): boolean {
    return this.caller === frame || (callers > 0 && this.caller?.isUnder(frame, callers - 1) === true);
  }

  private beginWaitBeside(strays: Strays): void {
    strays.since = this.pendingCallees > 0 && this.pendingCallees <= strays.count ? this.quietSince : -1;
  }

  private endWait(): void {
    const { waiters, flags } = lt$$r.memory;
    const at = this.site * Waiters.Width;
    this.wakes = (this.wakes + 1) & 0xfffffff;
    if (waiters[at + Waiters.Epoch] !== flags[Flag.Epoch]) this.endWaitAfterTick();
    waiters[at + Waiters.Waiting]--;
    if (this.pendingCallees === 0) waiters[at + Waiters.Leaves]--;
    if (this.pendingCallees > 0 || this.strays !== undefined) this.endWaitBesideStrays();
  }

  /** What only matters once in a tick. */
  private endWaitAfterTick(): void {
    const { memory } = lt$$r;
    const ms = settleWaiters(memory, this.site);
    if (this.slot === STACK_BASE) lt$$r.reportLoop(true);
    AsyncFrame.noteEnd(this.site, ms, 0, this.nearRoot(), this.caller, this.callerWakes);
  }

  /**
   * Looks at the frames that a wait has ended under, from `caller` up. If one has woken since it made its call, it was waiting
   * for something else. Up to there, one that has no other call under way may be waiting in a loop.
   */
  static noteEnd(
    site: number,
    ms: number,
    aside: number,
    root: number,
    caller: AsyncFrame | undefined,
    callerWakes: number,
  ): void {
    const { links } = lt$$r.memory;
    let pace = Math.max(links.get(site, Link.Pace), links.get(root, Link.Pace));
    let [loop, isAlone, isLeftBehind] = [links.get(site, Link.Loop), true, false];
    for (let level = 0; caller && level < NEAR_CALLERS && !isLeftBehind; level++) {
      isLeftBehind = caller.wakes !== callerWakes;
      if (!isLeftBehind && caller.is & Is.Waiting) {
        isAlone &&= caller.pendingCallees <= 1 + (caller.strays?.count ?? 0);
        if (isAlone) loop ||= links.get(caller.site, Link.Loop);
        pace = Math.max(pace, links.get(caller.site, Link.Pace));
      }
      ({ caller, callerWakes } = caller);
    }
    noteEnd(lt$$r.memory, site, ms, aside + pace + Number(isLeftBehind), loop);
  }

  /**
   * Callees that are still pending are not what ended the wait, so its last stretch was this frame's own. If it had no
   * callees but such strays, and did not wake just as one of them finished, so was the rest.
   */
  private endWaitBesideStrays(): void {
    const { pendingCallees, quietSince, strays } = this;
    const last = (moment() - quietSince) | 0;
    const rest =
      strays && strays.since !== -1 && last >= PROMPT_MOMENTS ? (quietSince - strays.since) | 0 : 0;
    confirmWait(lt$$r.memory, this.site, ((pendingCallees > 0 ? last : 0) + rest) / MOMENTS_PER_MS);
    this.strays = pendingCallees > 0 ? { count: pendingCallees, since: -1 } : undefined;
  }

  private release(): void {
    const caller = this.liveCaller();
    if (this.is & Is.Pending && caller !== undefined) caller.changeCallees(-1);
    this.is &= ~Is.Pending;
  }

  /** A finished frame has handed its callees to its caller. */
  countCallee(change: number): void {
    (this.is & Is.Finished ? this.liveCaller() : this)?.changeCallees(change);
  }

  private changeCallees(change: number): void {
    const wasLeaf = this.pendingCallees === 0;
    this.pendingCallees = Math.max(0, this.pendingCallees + change);
    if (!(this.is & Is.Waiting)) return;
    const isLeaf = this.pendingCallees === 0;
    if (!isLeaf || this.strays !== undefined) this.quietSince = moment();
    if (wasLeaf !== isLeaf) {
      lt$$r.memory.waiters[settled(lt$$r.memory, this.site) + Waiters.Leaves] += isLeaf ? 1 : -1;
    }
  }

  /** Skips finished callers for good, so that an endless chain of calls holds on to none of them. */
  private liveCaller(): AsyncFrame | undefined {
    const { caller } = this;
    return caller !== undefined && (caller.is & Is.Finished || caller === this)
      ? this.skipFinished()
      : caller;
  }

  private skipFinished(): AsyncFrame | undefined {
    while (this.caller !== undefined && this.caller.is & Is.Finished) {
      this.root ||= this.caller.root;
      this.callerWakes = this.caller.callerWakes;
      this.caller = this.caller.caller;
    }
    if (this.caller === this) this.caller = undefined;
    return this.caller;
  }
}

function moment(): number {
  return (lt$$r.memory.state[State.Now] * MOMENTS_PER_MS) | 0;
}

/** The site of the outermost frame on the stack. `running` is that of the innermost. */
export function rootOf(running: number): number {
  const { stack, memory } = lt$$r;
  return memory.links.get(stack.top > STACK_BASE + 1 ? stack.callerOf(STACK_BASE + 1) : running, Link.Whole);
}
