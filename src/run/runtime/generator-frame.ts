import { Cell } from '../../instrument/contract.js';
import { Reflect } from '../../system/pristine.js';
import { Slot } from './layout.js';
import type { ShadowStack } from './stacks.js';

const { apply } = Reflect;
const ITERATOR: typeof Symbol.iterator = Symbol.iterator;

type Method = (...args: unknown[]) => unknown;
type Unchecked = Record<'next' | 'throw' | 'return' | typeof ITERATOR, unknown>;

const isMethod = (value: unknown): value is Method => typeof value === 'function';
const isObject = (value: unknown): value is Unchecked =>
  typeof value === 'object' ? value !== null : isMethod(value);

/** The thread's Support, by the name that probes use. V8 folds that constant, and its memory, into machine code. */
declare const lt$$r: { readonly stack: ShadowStack };

/** A frame that leaves the stack at each `yield`, and may come back at another depth. */
export class GeneratorFrame {
  slot = Slot.Suspended;
  /** Where the frame's probes store their sites. */
  cell = Cell.Running;
  private earlierMs = 0;

  constructor(private site: number) {}

  pause<T>(value: T): T {
    if (this.slot === Slot.Suspended) return value;
    this.site = lt$$r.stack.running;
    this.earlierMs = lt$$r.stack.leave(this.slot, false);
    this.cell = Cell.Spare;
    this.slot = Slot.Suspended;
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

  /** For `yield*`. The operand is wrapped, so that this frame is on the stack while it runs. */
  delegate(inner: unknown): unknown {
    if (!isObject(inner)) return this.pause(inner);
    const method = inner[ITERATOR];
    return isMethod(method) ? new Delegate(this, apply(method, inner, [])) : { [ITERATOR]: method };
  }
}

/**
 * The script must not notice the wrapper. So it reads each of the iterator's properties only when `yield*` would, never looks into a
 * result, and hands on whatever is wrong for V8 to throw at.
 */
class Delegate {
  private step: unknown = undefined;

  constructor(
    private readonly frame: GeneratorFrame,
    private readonly iterator: unknown,
  ) {}

  [ITERATOR](): unknown {
    if (!isObject(this.iterator)) return this.iterator;
    this.step = this.iterator.next;
    return isMethod(this.step) ? this : { next: this.step };
  }

  next(value: unknown): unknown {
    return this.frame.pause(apply(this.step as Method, this.iterator, [this.frame.resume(value)]));
  }

  get throw(): unknown {
    return this.wrapped('throw');
  }

  get return(): unknown {
    return this.wrapped('return');
  }

  private wrapped(name: 'throw' | 'return'): unknown {
    const { frame, iterator } = this;
    const method = (iterator as Unchecked)[name];
    if (!isMethod(method)) return method;
    return (...args: unknown[]) => frame.pause(apply(method, iterator, frame.resume(args)));
  }
}
