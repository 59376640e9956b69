// Measures how long the script waits for callbacks that it gives to `setTimeout`, `fs`, `crypto`, `zlib`, `dns`,
// `exec` and `execFile`. Each wait is charged to the line that was running when the work was started.

import { hasProbes } from '../../instrument/contract.js';
import { Link, STACK_BASE } from '../runtime/layout.js';
import type { Support } from '../runtime/support.js';
import { bookWait, waitStart } from '../runtime/waits.js';
import { whenLoaded, type BuiltIns } from '../../system/built-ins.js';
import { patch, type AnyFunction } from '../../system/patch.js';
import { Reflect, liveModule } from '../../system/pristine.js';
import type { Pool } from './pool.js';

const { apply } = Reflect;
const { toString: textOf } = Function.prototype;

/** How far down the stack to look for a promise's executor. */
const NEAR_FRAMES = 8;

const withSyncTwin = (owner: object): string[] => Object.keys(owner).filter((name) => `${name}Sync` in owner);

/** By module, the functions whose last argument is called once, when the work is done. */
const WITH_CALLBACKS: [module: keyof BuiltIns, namesIn: (owner: object) => string[]][] = [
  ['zlib', withSyncTwin],
  ['dns', (dns) => Object.keys(dns).filter((name) => /^(lookup|resolve|reverse)/.test(name))],
  ['fs', withSyncTwin],
  ['crypto', (crypto) => [...withSyncTwin(crypto), 'randomBytes', 'sign', 'verify']],
  ['child_process', () => ['exec', 'execFile']],
];

/** Those of `crypto` do their work on the thread pool. */
function followJob(pool: Pool, crypto: object, name: string): void {
  patch(
    crypto,
    name,
    (original) =>
      function (this: unknown, ...args: unknown[]) {
        const callback = args.at(-1);
        if (typeof callback !== 'function') return apply(original, this, args) as unknown;
        let [hasCome, end] = [false, (): void => {}];
        args[args.length - 1] = function (this: unknown, ...results: unknown[]) {
          hasCome = true;
          end();
          return apply(callback, this, results) as unknown;
        };
        const result = apply(original, this, args) as unknown;
        if (!hasCome) end = pool.begin();
        return result;
      },
  );
}

export function followCallbacks(support: Support, pool?: Pool): void {
  const { memory, stack } = support;
  const { links } = memory;
  /** Whether one of these functions is running, and may call another with the same callback. */
  let isInside = false;

  const isInExecutor = (site: number): boolean =>
    links.get(links.get(links.get(site, Link.Whole), Link.Function), Link.IsExecutor) === 1;

  /** The site to charge the wait for `callback` to, or 0 if an `await` or a `.then` will measure that wait. */
  function waitingSite(callback: AnyFunction): number {
    const { top } = stack;
    if (isInside || top === STACK_BASE) return 0;
    let settlesPromise = isInExecutor(stack.running);
    for (let slot = top - 1; slot > Math.max(STACK_BASE, top - NEAR_FRAMES); slot--) {
      settlesPromise ||= isInExecutor(stack.callerOf(slot));
    }
    // Such a callback is taken to settle a promise, and whoever awaits that promise measures the wait. The exception is
    // the last link of a chain: no handler follows it, so we charge the wait to that link here.
    if (settlesPromise) return support.finalLink;
    // A callback that is not the script's own is usually handed over by a package, for its own ends. But a line that sets
    // a timer itself, as in `setTimeout(done, 25)`, waits whoever made the callback.
    const site = links.get(stack.running, Link.Whole);
    const isScripts = links.get(site, Link.SetsTimer) === 1 || hasProbes(apply(textOf, callback, []));
    return isScripts ? site : support.finalLink;
  }

  function follow(owner: object, name: string, indexOf: (args: unknown[]) => number): void {
    patch(
      owner,
      name,
      (original) =>
        function (this: unknown, ...args: unknown[]) {
          const index = indexOf(args);
          const callback = args[index] as AnyFunction;
          support.stack.stepAside();
          const site = typeof callback === 'function' ? waitingSite(callback) : 0;
          if (site === 0) support.stack.stepBack();
          if (site === 0) return apply(original, this, args) as unknown;
          support.stack.catchUp();
          const start = waitStart(memory, support.running);
          let hasCome = false;
          args[index] = function (this: { hasRef?: () => boolean } | undefined, ...results: unknown[]) {
            // An unref'd timer does not hold the run up, so it is no wait. A refreshed timer fires again, and only its
            // first call counts.
            const counts = !hasCome && !isInside && this?.hasRef?.() !== false;
            support.stack.catchUp();
            if (counts) bookWait(memory, site, start, true);
            hasCome = true;
            return apply(callback, this, results) as unknown;
          };
          support.stack.stepBack();
          isInside = true;
          try {
            return apply(original, this, args) as unknown;
          } finally {
            isInside = false;
          }
        },
    );
  }

  for (const [module, namesIn] of WITH_CALLBACKS) {
    whenLoaded(module, (owner) => {
      // A getter stands for a function that Node has not loaded yet.
      const isLoaded = (name: string): boolean => !!Object.getOwnPropertyDescriptor(owner, name)?.value;
      for (const name of namesIn(owner).filter(isLoaded)) {
        if (pool && module === 'crypto') followJob(pool, owner, name);
        follow(owner, name, (args) => args.length - 1);
      }
    });
  }
  const timers = liveModule('node:timers');
  const isNodes = globalThis.setTimeout === timers.setTimeout;
  follow(timers, 'setTimeout', () => 0);
  if (isNodes) globalThis.setTimeout = timers.setTimeout;
}
