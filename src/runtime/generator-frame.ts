import { Cell } from '../instrument/contract.js';
import { Reflect, types } from '../system/pristine.js';
import { Slot } from './layout.js';
import type { ShadowStack } from './stacks.js';

const { isGeneratorObject } = types;
const { apply } = Reflect;
type Method = (value: unknown) => IteratorResult<unknown>;
type Resumable = Record<'next' | 'throw' | 'return' | typeof Symbol.iterator, Method>;
const pristine = (function* (): Generator {})() as unknown as Resumable;
const { next, throw: throwInto, return: returnFrom, [Symbol.iterator]: iterator } = pristine;

/** The thread's Support, by the name that probes use. V8 folds that constant, and its memory, into machine code. */
declare const lt$$r: { readonly stack: ShadowStack };

/** A frame that leaves the stack at each `yield`, and may come back at another depth. */
export class GeneratorFrame {
  slot: number;
  /** Where the frame's probes store their sites. */
  cell = Cell.Running;
  private site = 0;
  private earlierMs = 0;

  constructor(site: number) {
    this.slot = lt$$r.stack.enter(site, 0);
  }

  pause<T>(value: T): T {
    if (this.slot === Slot.Suspended) return value;
    this.site = lt$$r.stack.running;
    this.earlierMs = lt$$r.stack.leave(this.slot, false);
    this.slot = Slot.Suspended;
    this.cell = Cell.Spare;
    return value;
  }

  resume<T>(value: T): T {
    if (this.slot === Slot.Suspended) this.slot = lt$$r.stack.enter(this.site, this.earlierMs);
    this.cell = Cell.Running;
    return value;
  }

  leave(): void {
    if (this.slot !== Slot.Suspended) lt$$r.stack.leave(this.slot, true);
    this.slot = Slot.Suspended;
  }

  /**
   * For `yield*`. If the operand is a plain generator, we wrap it so that this frame is on the stack while it runs. Any
   * other iterable is left alone, because the script could notice the wrapper.
   */
  delegate(inner: unknown): unknown {
    return isPlainGenerator(inner) ? new Delegate(this, inner) : this.pause(inner);
  }
}

function isPlainGenerator(value: unknown): value is Resumable {
  if (!isGeneratorObject(value)) return false;
  const candidate = value as unknown as Resumable;
  return (
    candidate.next === next &&
    candidate.throw === throwInto &&
    candidate.return === returnFrom &&
    candidate[Symbol.iterator] === iterator
  );
}

/** The frame only leaves the stack when the operand yields. If that returns or throws, the frame's own code goes on. */
class Delegate {
  constructor(
    private readonly frame: GeneratorFrame,
    private readonly inner: Resumable,
  ) {}

  [Symbol.iterator](): this {
    return this;
  }

  next(value: unknown): IteratorResult<unknown> {
    return this.passOn(apply(next, this.inner, [this.frame.resume(value)]));
  }

  throw(value: unknown): IteratorResult<unknown> {
    return this.passOn(apply(throwInto, this.inner, [this.frame.resume(value)]));
  }

  return(value: unknown): IteratorResult<unknown> {
    return this.passOn(apply(returnFrom, this.inner, [this.frame.resume(value)]));
  }

  private passOn(result: IteratorResult<unknown>): IteratorResult<unknown> {
    return result.done ? result : this.frame.pause(result);
  }
}
