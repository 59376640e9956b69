// A table of cases runs one function under many titles. This finds the title of its slowest run.

import { now } from '../../system/now.js';
import { originals, type AnyFunction } from '../../system/patch.js';
import { Reflect, inspect, types } from '../../system/pristine.js';
import type { TestRuns } from '../runtime/support.js';

const LONGEST = 200;
const BRIEFLY = { depth: 0, colors: false, customInspect: false, breakLength: Infinity };

const shown = (value: unknown): string => (typeof value === 'string' ? value : inspect(value, BRIEFLY));

/** Fills in `%s` and `$name`, as `test.each` does. No getter of the script runs. */
function filled(title: string, given: unknown[]): string {
  // `test.for` hands over a whole row, and then its context.
  const args = Array.isArray(given[0]) && typeof given[1] === 'function' ? (given[0] as unknown[]) : given;
  const fieldOf = (owner: unknown, key: string): unknown =>
    Reflect.getOwnPropertyDescriptor(Object(owner) as object, key)?.value;
  let next = 0;
  return title.replace(/%[sdifjop%]|\$\w+(\.\w+)*/g, (mark) => {
    if (mark === '%%') return '%';
    if (mark[0] === '%') return next < args.length ? shown(args[next++]) : mark;
    return shown(mark.slice(1).split('.').reduce(fieldOf, args[0]) ?? mark);
  });
}

export function followTestRuns(tell: (entry: number, title: string, ms: number) => void): TestRuns {
  const slowest = new Map<number, number>();
  let lastTitle: unknown;
  return {
    titled: (title) => (lastTitle = title),
    timed(test, entry, isTable) {
      const title = lastTitle;
      if (typeof title !== 'string') return test;
      function timed(this: unknown, ...args: unknown[]): unknown {
        const [start, name] = [now(), isTable ? filled(title as string, args) : (title as string)];
        const end = (): void => {
          const ms = now() - start;
          if (ms <= (slowest.get(entry) ?? -1)) return;
          slowest.set(entry, ms);
          tell(entry, name.slice(0, LONGEST), ms);
        };
        let result: unknown;
        try {
          return (result = Reflect.apply(test, this, args));
        } finally {
          // A runner always handles the promise of a test.
          if (types.isPromise(result)) result.then(end, end);
          // One that takes a `done` callback is not over yet, and is not timed.
          else if (typeof args[test.length - 1] !== 'function') end();
        }
      }
      // Runners go by a test's length and its text.
      originals.set(timed, test);
      return Object.defineProperties(timed as AnyFunction, {
        length: { value: test.length },
        name: { value: test.name },
      });
    },
  };
}
