import { TOP } from '../instrument/contract.js';
import { GeneratorFrame } from './generator-frame.js';
import { STACK_BASE, State, Wait, type Memory } from './layout.js';
import type { ShadowStack } from './stacks.js';
import { changeWaiters } from './waits.js';

/** What a thread's async frames have in common. */
export interface AsyncContext {
  readonly memory: Memory;
  readonly stack: ShadowStack;
  /** The innermost async frame on the stack. */
  running?: AsyncFrame;
  /** The frame of a `for await` that has just begun to wait, and is about to resume the generator that it reads. */
  reader?: AsyncFrame;
  /** How many async calls and chains have begun to wait, and the site that made the last of those calls. */
  started: number;
  lastStarter: number;
  /** The site of the handler that is running, if it is the last of its chain. */
  finalLink: number;
}

const NOT_WAITING = -1;

/**
 * The frame of an async function or generator. It also tracks the async calls that it started: while any of
 * them is waiting, this frame's own wait is only a relay of theirs, and the report points at them instead.
 */
export class AsyncFrame extends GeneratorFrame {
  private waitSite = NOT_WAITING;
  /** The frame that called this one, and the one that was running when this one last came on the stack. */
  private caller?: AsyncFrame;
  private below?: AsyncFrame;
  private isPending = false;
  private isFinished = false;
  private pendingCallees = 0;
  /** When this wait began, or a callee last finished. */
  private quietSince = 0;

  constructor(
    private readonly context: AsyncContext,
    site: number,
    isGenerator: boolean,
  ) {
    super(context.stack, site);
    this.caller = context.running ?? (isGenerator ? context.reader : undefined);
    this.startRunning();
  }

  wait<T>(value: T, site: number): T {
    if (this.slot === STACK_BASE) return value;
    const { memory } = this.context;
    this.suspend(site);
    if (!this.isPending) {
      this.liveCaller()?.changeCallees(1);
      this.context.started = (this.context.started + 1) | 0;
      this.context.lastStarter = memory.probes[memory.probes[TOP]];
    }
    this.isPending = true;
    this.waitSite = site;
    if (this.pendingCallees > 0) this.quietSince = memory.state[State.Now];
    changeWaiters(memory, site, 1, this.pendingCallees === 0 ? 1 : 0);
    return value;
  }

  waitForNext(site: number): void {
    this.wait(undefined, site);
    this.context.reader = this;
  }

  override pause<T>(value: T): T {
    super.pause(value);
    this.release();
    return value;
  }

  override delegate(inner: unknown): unknown {
    return this.pause(inner);
  }

  override resume<T>(value: T): T {
    if (this.slot !== STACK_BASE) return value;
    super.resume(value);
    const { running, reader } = this.context;
    if (this.waitSite === NOT_WAITING) this.caller = running ?? (reader === this ? undefined : reader);
    this.isFinished = false;
    this.endWait();
    this.startRunning();
    return value;
  }

  /** Callees that outlive this frame become its caller's, as in `return inner()`. */
  override leave(): void {
    if (this.slot !== STACK_BASE) this.stopRunning();
    super.leave();
    this.endWait();
    if (this.pendingCallees > 0) this.liveCaller()?.changeCallees(this.pendingCallees);
    this.release();
    this.pendingCallees = 0;
    this.isFinished = true;
  }

  /** A module's own resources are disposed of after its frame has finished. */
  resumeOnDispose(): object {
    return { [Symbol.dispose]: () => this.isFinished || this.resume(undefined) };
  }

  waitOnDispose(site: number): object {
    return { [Symbol.dispose]: () => this.wait(undefined, site) };
  }

  protected override suspend(site: number): void {
    super.suspend(site);
    this.stopRunning();
  }

  private startRunning(): void {
    this.below = this.context.running;
    this.context.running = this;
    if (this.context.reader) this.context.reader = undefined;
  }

  private stopRunning(): void {
    this.context.running = this.below;
    this.below = undefined;
  }

  private endWait(): void {
    const { waitSite: site } = this;
    if (site === NOT_WAITING) return;
    const { memory } = this.context;
    this.waitSite = NOT_WAITING;
    changeWaiters(memory, site, -1, this.pendingCallees === 0 ? -1 : 0);
    // Callees that are still pending are not what ended the wait, so its last stretch was this frame's own.
    if (this.pendingCallees > 0) memory.waits.add(site, Wait.Own, memory.state[State.Now] - this.quietSince);
  }

  private release(): void {
    const caller = this.liveCaller();
    if (this.isPending) caller?.changeCallees(-1);
    this.isPending = false;
  }

  private changeCallees(change: number): void {
    const { memory } = this.context;
    const wasLeaf = this.pendingCallees === 0;
    this.pendingCallees = Math.max(0, this.pendingCallees + change);
    const isLeaf = this.pendingCallees === 0;
    this.quietSince = memory.state[State.Now];
    if (this.waitSite !== NOT_WAITING && wasLeaf !== isLeaf) {
      changeWaiters(memory, this.waitSite, 0, isLeaf ? 1 : -1);
    }
  }

  /** Skips finished callers for good, so that an endless chain of calls holds on to none of them. */
  private liveCaller(): AsyncFrame | undefined {
    let { caller } = this;
    while (caller?.isFinished) caller = caller.caller;
    this.caller = caller === this ? undefined : caller;
    return this.caller;
  }
}
