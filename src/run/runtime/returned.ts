// A line that returns a promise or a query to a package, as a resolver does, waits until that is done.
//
// We must not call `then`: it would run a query, and make a promise's rejection count as handled. So a query's own `then` is wrapped,
// and tells us when the package calls it. A promise is looked at each time that the event loop turns.

import { patch, type AnyFunction } from '../../system/patch.js';
import { Reflect, setImmediate, types } from '../../system/pristine.js';
import { isPending } from '../../system/promises.js';
import type { AsyncContext } from './async-frame.js';
import { SideWait, countMiss, mayWait } from './side-wait.js';

const { apply, getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const { isPromise, isProxy } = types;

const MOST_AT_ONCE = 10_000;
/** A look stops once it has found this many promises still pending, and the next begins with the oldest and then goes on from there. */
const LOOKS = 2;

/** The object that holds a value's `then`, if that can be replaced. No code of the script runs. */
function holderOfThen(value: object | null): object | undefined {
  if (value === null || isProxy(value)) return undefined;
  const then = getOwnPropertyDescriptor(value, 'then');
  if (!then) return holderOfThen(getPrototypeOf(value));
  return typeof then.value === 'function' && then.writable && then.configurable ? value : undefined;
}

export class Returned {
  /** Whether a link of a chain is running, which follows its result by itself. */
  isInLink = false;
  private readonly promises: { promise: object; wait: SideWait; turn: number }[] = [];
  private readonly queries = new WeakMap<object, number>();
  private readonly holders = new WeakSet<object>();
  private next = 0;
  private willLook = false;

  constructor(private readonly context: AsyncContext) {}

  /** For a function that returns with no line under it. One that has started an async function of the project leaves the wait to that. */
  follow(value: unknown, site: number): void {
    if (!this.isInLink && this.context.lastRoot !== site) this.watch(value, site);
  }

  fromAsync<T>(value: T, site: number): T {
    if (this.context.running?.isAlone) this.watch(value, site);
    return value;
  }

  watch(value: unknown, site: number): void {
    const { memory, stack } = this.context;
    if (typeof value !== 'object' || value === null || !mayWait(memory, site)) return;
    stack.stepAside();
    if (!(isPromise(value) ? this.watchPromise(value, site) : this.watchQuery(value, site))) {
      countMiss(memory, site);
    }
    stack.stepBack();
  }

  /** Ends the waits of promises that have settled. */
  look(most = LOOKS): void {
    this.lookFrom(0, most);
    this.next = this.lookFrom(this.next < this.promises.length ? Math.max(this.next, most) : most, most);
  }

  private lookFrom(first: number, most: number): number {
    const { promises, context } = this;
    let at = first;
    while (at < promises.length && at < first + most) {
      const { promise, wait, turn } = promises[at];
      if (isPending(promise)) {
        at++;
        continue;
      }
      promises.splice(at, 1);
      if (turn === context.loopTurn() && wait.isBrief) wait.drop();
      else wait.end(true);
    }
    return at;
  }

  private watchPromise(promise: object, site: number): boolean {
    const { context, promises } = this;
    this.lookFrom(0, 1);
    if (promises.length >= MOST_AT_ONCE || !isPending(promise)) return false;
    promises.push({ promise, wait: new SideWait(context, site, true), turn: context.loopTurn() });
    this.lookLater();
    return true;
  }

  private lookLater(): void {
    if (this.willLook || this.promises.length === 0) return;
    this.willLook = true;
    setImmediate(() => {
      this.willLook = false;
      this.look();
      this.lookLater();
    }).unref();
  }

  private watchQuery(query: object, site: number): boolean {
    const holder = holderOfThen(query);
    if (!holder) return false;
    this.queries.set(query, site);
    if (this.holders.has(holder)) return true;
    this.holders.add(holder);
    const wrapped = (self: object, handlers: unknown[]): unknown[] => this.wrapped(self, handlers);
    patch(
      holder,
      'then',
      (then) =>
        function (this: object, ...handlers: unknown[]) {
          return apply(then, this, wrapped(this, handlers)) as unknown;
        },
    );
    return true;
  }

  /** The handlers to give a query's `then`. */
  private wrapped(query: object, handlers: unknown[]): unknown[] {
    const site = this.queries.get(query);
    if (site === undefined) return handlers;
    this.queries.delete(query);
    let wait: SideWait | undefined = new SideWait(this.context, site, true);
    const ending = (handler: AnyFunction): AnyFunction =>
      function (this: unknown, ...results: unknown[]) {
        wait?.end(true);
        wait = undefined;
        return apply(handler, this, results) as unknown;
      };
    return handlers.map((each) => (typeof each === 'function' ? ending(each as AnyFunction) : each));
  }
}
