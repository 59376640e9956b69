import { RUNNING, SPARE } from '../instrument/contract.js';
import { Reflect, types } from '../system/pristine.js';
import { SUSPENDED } from './layout.js';
import type { ShadowStack } from './stacks.js';

const { isGeneratorObject } = types;
const { apply } = Reflect;
type Method = (value: unknown) => IteratorResult<unknown>;
type Resumable = Record<'next' | 'throw' | 'return' | typeof Symbol.iterator, Method>;
const pristine = (function* (): Generator {})() as unknown as Resumable;
const { next, throw: throwInto, return: returnFrom, [Symbol.iterator]: iterator } = pristine;

/** A frame that leaves the stack at each `yield`, and may come back at another depth. */
export class GeneratorFrame {
  slot: number;
  /** Where the frame's probes store their sites. */
  cell = RUNNING;
  private site = 0;
  private earlierMs = 0;

  constructor(
    private readonly stack: ShadowStack,
    site: number,
  ) {
    this.slot = stack.enter(site, 0);
  }

  pause<T>(value: T): T {
    if (this.slot === SUSPENDED) return value;
    this.site = this.stack.running;
    this.earlierMs = this.stack.leave(this.slot, false);
    this.slot = SUSPENDED;
    this.cell = SPARE;
    return value;
  }

  resume<T>(value: T): T {
    if (this.slot === SUSPENDED) this.slot = this.stack.enter(this.site, this.earlierMs);
    this.cell = RUNNING;
    return value;
  }

  leave(): void {
    if (this.slot !== SUSPENDED) this.stack.leave(this.slot, true);
    this.slot = SUSPENDED;
  }

  /**
   * For `yield*`. If the operand is a plain generator, we wrap it so that this frame is on the stack while it runs. Any
   * other iterable is left alone, because the script could notice the wrapper.
   */
  delegate(inner: unknown): unknown {
    return this.pause(isPlainGenerator(inner) ? new Delegate(this, inner) : inner);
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

class Delegate {
  constructor(
    private readonly frame: GeneratorFrame,
    private readonly inner: Resumable,
  ) {}

  [Symbol.iterator](): this {
    return this;
  }

  next(value: unknown): IteratorResult<unknown> {
    return this.step(next, value);
  }

  throw(value: unknown): IteratorResult<unknown> {
    return this.step(throwInto, value);
  }

  return(value: unknown): IteratorResult<unknown> {
    return this.step(returnFrom, value);
  }

  private step(method: Method, value: unknown): IteratorResult<unknown> {
    this.frame.resume(undefined);
    try {
      return apply(method, this.inner, [value]);
    } finally {
      this.frame.pause(undefined);
    }
  }
}
