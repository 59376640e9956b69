import type { Context } from 'node:vm';
import { BUFFER, Cell, SUPPORT } from '../../instrument/contract.js';
import {
  Reflect,
  liveModule,
  queueMicrotask,
  runInContext,
  runInThisContext,
} from '../../system/pristine.js';
import type { AnyFunction } from '../../system/patch.js';
import { sleep } from '../../system/sleep.js';
import { mendAssertion } from './assertions.js';
import { AsyncContext, AsyncFrame } from './async-frame.js';
import { Callbacks } from './callbacks.js';
import { Chain } from './chain.js';
import { GeneratorFrame } from './generator-frame.js';
import { Flag, Link, STACK_BASE, Slot } from './layout.js';
import { REST_OF_A_HIT } from './accumulator.js';
import { Returned } from './returned.js';
import { flagged, liveSite, unflagged } from './unguarded.js';

const { defineProperty } = Object;

/** See run/script/test-runs.ts. */
export interface TestRuns {
  titled(title: unknown): unknown;
  timed(test: AnyFunction, entry: number, isTable: number): AnyFunction;
}

/** What probes call, under the name SUPPORT. src/instrument shows each call in place. */
export class Support extends AsyncContext {
  readonly callbacks = new Callbacks(this);
  readonly returned = new Returned(this);
  private lastChain: Chain | undefined = undefined;
  /** Under `--memory`: for each module's first site, a function that reads each of its variables. */
  readonly scopes = new Map<number, Record<string, () => unknown>>();
  /** The frame of the innermost script that `vm` is running. */
  scriptSlot = Slot.Suspended;
  /** The last `throw` statement to run, and what it threw. */
  throwSite = 0;
  thrownValue: unknown = undefined;
  /** The last error that a probe caught and threw again. */
  rethrownValue: unknown = undefined;
  /** Under `--memory`, this is called with each new typed array. See run/script/held/buffers.ts. */
  made = <T>(value: T): T => value;
  testRuns: TestRuns = { titled: (title) => title, timed: (test) => test };
  /** How run/script/held/ passes objects to V8's inspector, and takes them from it. */
  handedOver: unknown = undefined;
  /** Under `--memory`, the ticker calls this through the inspector when it stops the script. */
  readHeld = (): void => {};

  /** Under coverage, the ticker calls this through the inspector. run/script/coverage.ts says why. */
  askProfiler?: (method: string, params: object) => unknown = undefined;

  /** The ticker calls this through the inspector, so that a script which has timed out does nothing more. */
  readonly hold = (): void => sleep(Infinity);

  /** The ticker calls this through the inspector too. run/recorder/engine/sampler.ts says why. */
  readonly spareProfile = (method: 'profile' | 'profileEnd'): void =>
    liveModule('node:inspector').console[method]('linetick');

  /** Makes the probes' two names visible to all code in this thread, or in one of its contexts. */
  install(context?: Context): void {
    declareGlobal(BUFFER, bareView(this.memory.probes), context);
    declareGlobal(SUPPORT, this, context);
  }

  enter(site: number): number {
    return this.stack.enter(site, 0);
  }

  begin(slot: number, site: number): number {
    this.stack.at(slot, site, 0);
    return site;
  }

  at(slot: number, site: number): void {
    this.stack.at(slot, site, REST_OF_A_HIT);
  }

  lineCall(slot: number, lineCall: number): void {
    this.stack.lineCall(slot, lineCall);
  }

  leave(slot: number): void {
    this.stack.leave(slot, true);
  }

  generatorFrame(site: number): GeneratorFrame {
    this.stack.stepAside();
    const caller = this.stack.mark(site);
    let frame;
    try {
      frame = new GeneratorFrame(site);
    } finally {
      this.stack.unmark(caller);
    }
    return frame.resume(frame);
  }

  asyncFrame(site: number, isGenerator = false): AsyncFrame {
    this.stack.stepAside();
    const caller = this.stack.mark(site);
    let frame;
    try {
      frame = new AsyncFrame(site, caller, isGenerator);
    } finally {
      this.stack.unmark(caller);
    }
    frame.startRunning();
    return frame;
  }

  asyncGeneratorFrame(site: number): AsyncFrame {
    return this.asyncFrame(site, true);
  }

  enterField(site: number): number {
    this.memory.probes[site]++;
    const slot = this.enter(site);
    this.unguard(slot);
    return slot;
  }

  leaveField<T>(slot: number, value: T): T {
    this.leave(slot);
    return value;
  }

  /** From here until `guard`, a throw would leave this frame on the stack. */
  unguard(slot: number): void {
    const { probes } = this.memory;
    probes[slot] = flagged(probes[slot]);
  }

  guard(slot: number): void {
    const { probes } = this.memory;
    probes[slot] = unflagged(probes[slot]);
  }

  pass<T>(value: T): T {
    return value;
  }

  link(handler: unknown, site: number, headSite: number, previousSite: number, isSure: number): unknown {
    this.stack.stepAside();
    if (previousSite === 0 || this.lastChain?.lastSite !== previousSite) {
      this.lastChain = new Chain(this, headSite);
    }
    this.lastChain.sureLinks += isSure;
    const wrapped = this.lastChain.wrap(handler, site);
    this.stack.stepBack();
    return wrapped;
  }

  thrown<T>(value: T, site: number): T {
    this.thrownValue = value;
    this.throwSite = site;
    return value;
  }

  mendAssertion(error: unknown, call: string): unknown {
    return (this.rethrownValue = mendAssertion(error, call));
  }

  /**
   * Inside a `with` body, every name is first looked up on the `with` object, where the script could see ours. So this
   * puts what the probes need on `globalThis`, and the body's first statement takes it and deletes the property.
   */
  lend<T>(object: T, frame: unknown, global: Record<string, unknown>): T {
    const value = (): object => {
      delete global[SUPPORT];
      return { buffer: this.memory.probes, support: this, frame };
    };
    if (object !== null && object !== undefined) {
      defineProperty(global, SUPPORT, { value, configurable: true });
    }
    return object;
  }

  /** These closures keep a module's variables, which V8 would otherwise free before we ask what is still held. */
  keepScope(site: number, readers: Record<string, () => unknown>): void {
    this.stack.stepAside();
    this.scopes.set(site, readers);
  }

  /**
   * A module's top level has no `try`, so a throw leaves its frame on the stack. By the next microtask the module is no
   * longer running, so we pop whatever is left then.
   */
  guardModule(): void {
    this.memory.flags[Flag.Load] = 0;
    queueMicrotask(() => this.unwindTo(STACK_BASE));
  }

  /** A throw has reached the script's own `catch`. */
  caught(slot: number): void {
    this.abandon(slot);
    if (this.stack.top > slot + 1) this.leave(slot + 1);
    this.memory.probes[Cell.Top] = slot + 1;
    this.memory.probes[Cell.Running] = 0;
  }

  /** A throw is leaving a function. */
  unwind<T>(slot: number, error: T): T {
    this.rethrownValue = error;
    if (slot === Slot.Suspended) return error;
    this.abandon(slot);
    this.leave(slot);
    return error;
  }

  /** Pops whatever a throw left on the stack since `top` was its first free slot. */
  unwindTo(top: number): void {
    this.abandon(top);
    if (this.stack.top > top) this.leave(top);
    if (top === STACK_BASE) this.running = undefined;
  }

  /** Records that the frames from `slot` up stopped in mid-statement. Their sites are cleared, so each counts once. */
  private abandon(slot: number): void {
    const { memory } = this;
    const { probes, links } = memory;
    const top = probes[Cell.Top];
    for (let next = slot + 1; next <= top; next++) {
      const cell = next < top ? next : Cell.Running;
      const site = liveSite(memory, probes[cell], probes[next + 1 < top ? next + 1 : Cell.Running]);
      links.add(links.get(site, Link.Whole), Link.Abandoned, 1);
      probes[cell] = 0;
    }
  }
}

/**
 * A view that inherits nothing, since V8 stores into an array thirty times more slowly once one of its prototypes is frozen.
 * It must be made that way: changing the prototype of one typed array slows down the `length` of all.
 */
function bareView({ buffer }: Int32Array): Int32Array {
  function Bare(): void {}
  Bare.prototype = Object.create(null) as object;
  return Reflect.construct(Int32Array, [buffer], Bare) as Int32Array;
}

/** Declares a global `const`, which is not a property of `globalThis`. */
export function declareGlobal(name: string, value: unknown, context?: Context): void {
  const run = (code: string): unknown => (context ? runInContext(code, context) : runInThisContext(code));
  // The value comes by way of a variable, since a property could be watched, or refused.
  const courier = `${name}_`;
  (run(`let ${courier}; (value) => { ${courier} = value; }`) as (value: unknown) => void)(value);
  run(`const ${name} = ${courier};`);
}
