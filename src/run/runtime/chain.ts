// Measures the waits in a chain such as `a().then(b).then(c)`. We wrap each handler, which adds no promise and no
// microtask. The time until a handler runs is charged to the line that started the wait: the previous link, or the head
// of the chain, `a()`.

import { Reflect, types } from '../../system/pristine.js';
import { rootOf, type AsyncContext } from './async-frame.js';
import { Flag, Link, STACK_BASE } from './layout.js';
import type { Returned } from './returned.js';
import { SideWait } from './side-wait.js';

const { apply } = Reflect;
const { isPromise } = types;

type Handler = (...args: unknown[]) => unknown;

/** False for a function with properties, such as some libraries' parsers. A wrapper would hide those properties. */
function isBareFunction(value: unknown): value is Handler {
  if (typeof value !== 'function') return false;
  for (const _ in value) return false;
  return true;
}

/** One evaluation of a `.then` chain. */
export class Chain {
  /** The site of the newest link. */
  lastSite = 0;
  /** How many handlers are still to run if all goes well. */
  sureLinks = 0;
  private wait?: SideWait = undefined;
  private isOwn = false;

  constructor(
    private readonly context: AsyncContext & { returned: Returned },
    headSite: number,
  ) {
    const { links } = context.memory;
    this.begin(headSite, links.get(context.lastStarter, Link.Whole) !== headSite);
    context.started = (context.started + 1) | 0;
    context.lastStarter = context.stack.callerOf(context.stack.top - 1);
    context.lastRoot = rootOf(headSite);
  }

  wrap(handler: unknown, site: number): unknown {
    this.lastSite = site;
    if (!isBareFunction(handler)) return handler;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- The handler gets the `this` that it was called with.
    const chain = this;
    return function (this: unknown, ...args: unknown[]) {
      return chain.run(handler, this, args, site);
    };
  }

  private run(handler: Handler, self: unknown, args: unknown[], site: number): unknown {
    const { context } = this;
    const { memory, started } = context;
    // A promise calls its handlers on an empty stack. If there are frames, something else called this one.
    if (context.stack.top !== STACK_BASE) return apply(handler, self, args);
    if (context.reportedAt !== memory.flags[Flag.Epoch]) context.reportLoop(true);
    this.wait?.end(this.isOwn);
    this.wait = undefined;
    const isFinal = --this.sureLinks === 0;
    context.returned.isInLink = true;
    try {
      const result = apply(handler, self, args);
      const isOwn = context.started === started;
      // No handler follows the last link, to tell when its promise has settled.
      if (!isFinal && isPromise(result)) this.begin(site, isOwn);
      else if (isOwn) context.returned.watch(result, site);
      return result;
    } finally {
      context.returned.isInLink = false;
    }
  }

  /** A wait is not its own if the code that began it has profiled waits of its own under way. */
  private begin(site: number, isOwn: boolean): void {
    this.wait = site === 0 ? undefined : new SideWait(this.context, site, isOwn);
    this.isOwn = isOwn;
  }
}
