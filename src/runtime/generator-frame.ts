import { Reflect, types } from '../system/pristine.js';
import { STACK_BASE } from './layout.js';
import type { ShadowStack } from './stacks.js';

const { isGeneratorObject } = types;
const { apply } = Reflect;
type Method = (value: unknown) => IteratorResult<unknown>;
type Resumable = Record<'next' | 'throw' | 'return' | typeof Symbol.iterator, Method>;
const pristine = (function* (): Generator {})() as unknown as Resumable;
const { next, throw: throwInto, return: returnFrom, [Symbol.iterator]: iterator } = pristine;

/** A frame that leaves the stack at each `yield`, and may come back at another depth. */
export class GeneratorFrame {
  /** Where the frame's probes store; the spare slot while it is suspended. */
  slot: number;
  private site = 0;
  private earlierMs = 0;

  constructor(
    private readonly stack: ShadowStack,
    site: number,
  ) {
    this.slot = stack.enter(site, 0);
  }

  pause<T>(value: T): T {
    if (this.slot === STACK_BASE) return value;
    this.site = this.stack.siteAt(this.slot);
    this.earlierMs = this.stack.leave(this.slot, false);
    this.slot = STACK_BASE;
    return value;
  }

  resume<T>(value: T): T {
    if (this.slot === STACK_BASE) this.slot = this.stack.enter(this.site, this.earlierMs);
    return value;
  }

  leave(): void {
    if (this.slot !== STACK_BASE) this.stack.leave(this.slot, true);
    this.slot = STACK_BASE;
  }

  /** For `yield*`. Keeps this frame under an inner generator's while that runs, where no script can tell. */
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
