// A line that sets a timer waits until it fires. The timers that packages set are remembered, since one may keep the process alive.

import { Link, STACK_BASE } from '../runtime/layout.js';
import { SideWait } from '../runtime/side-wait.js';
import type { Support } from '../runtime/support.js';
import { patch, type AnyFunction } from '../../system/patch.js';
import { OWN_CODE, packageOf } from '../../system/paths.js';
import { Reflect, liveModule } from '../../system/pristine.js';

const { apply } = Reflect;

const LONG_MS = 500;
const MOST_DELAYS = 100;

/** For each long delay: the package that first set a timer of it, and the last such timer. */
export type LongTimers = Map<number, { owner?: string; timer: WeakRef<NodeJS.Timeout> }>;

function callingPackage(): string | undefined {
  const lines = String(new Error().stack).split('\n').slice(1);
  return packageOf(lines.find((line) => !line.includes(OWN_CODE) && !line.includes('node:')) ?? '');
}

export function followTimers(support: Support): LongTimers {
  const { memory, stack } = support;
  const { links } = memory;
  const long: LongTimers = new Map();

  function waitingFor(callback: unknown): unknown {
    const site = stack.top === STACK_BASE ? 0 : links.get(stack.running, Link.Whole);
    if (typeof callback !== 'function' || links.get(site, Link.SetsTimer) === 0) return callback;
    stack.stepAside();
    let wait: SideWait | undefined = new SideWait(support, site, false);
    const wrapped = function (this: Partial<NodeJS.Timeout> | undefined, ...args: unknown[]): unknown {
      // An unref'd timer does not hold the run up. A refreshed one fires again, and only its first call counts.
      if (this?.hasRef?.() === false) wait?.drop();
      else wait?.end(true);
      wait = undefined;
      return apply(callback, this, args);
    };
    stack.stepBack();
    return wrapped;
  }

  const following = (set: AnyFunction): AnyFunction =>
    function (this: unknown, ...args: unknown[]) {
      if (args.length > 0) args[0] = waitingFor(args[0]);
      const timer = apply(set, this, args) as NodeJS.Timeout;
      const ms = args[1];
      if (typeof ms === 'number' && ms >= LONG_MS && (long.has(ms) || long.size < MOST_DELAYS)) {
        long.set(ms, { ...(long.get(ms) ?? { owner: callingPackage() }), timer: new WeakRef(timer) });
      }
      return timer;
    };

  const timers = liveModule('node:timers');
  for (const name of ['setTimeout', 'setInterval'] as const) {
    const isNodes = globalThis[name] === timers[name];
    patch(timers, name, following);
    if (isNodes) Object.assign(globalThis, { [name]: timers[name] });
  }
  return long;
}
