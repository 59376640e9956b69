// Reads the script's variables and what is in them, without running any of its code.

import type { Keeper } from '../../../profile/types.js';
import type { Unit } from '../../runtime/messages.js';
import type { Support } from '../../runtime/support.js';
import { Reflect, types } from '../../../system/pristine.js';

/** A variable, with the value that it has in each live call of its function. */
export interface Variable {
  unit?: Unit;
  /** Empty if the snapshot does not say. Then `seenBy` is a closure that sees it, and the value that it sees. */
  name: string;
  seenBy?: [closure: number, value: number];
  nodes: number[];
  /** The value itself, where we can get at it. */
  value?: unknown;
}

/** Runs no getter and no trap. */
export function fieldOf(value: unknown, name: string): unknown {
  const isPlain = Object(value) === value && !types.isProxy(value);
  return isPlain ? Object.getOwnPropertyDescriptor(value, name)?.value : undefined;
}

export function countOf(value: unknown, kind?: Keeper['kind']): number | undefined {
  if (Object(value) !== value || types.isProxy(value)) return undefined;
  if (types.isMap(value)) return Reflect.get(Map.prototype, 'size', value);
  if (types.isSet(value)) return Reflect.get(Set.prototype, 'size', value);
  if (Array.isArray(value)) return value.length;
  const events = kind === 'emitter' && fieldOf(value, '_events');
  if (!events) return undefined;
  const lists = Object.keys(events).map((name) => fieldOf(events, name));
  return lists.reduce<number>(
    (count, list) => count + (Array.isArray(list) ? list.length : Number(Boolean(list))),
    0,
  );
}

/** The top-level variables that probes have registered. A module comes before those that import it, and may alias them. */
export function moduleVariables({ scopes }: Support, units: Unit[]): Variable[] {
  const inOrder = units.toSorted((a, b) => a.base - b.base);
  return [...scopes].reverse().flatMap(([site, readers]) =>
    Object.entries(readers).flatMap(([name, read]) => {
      try {
        return { unit: inOrder.findLast(({ base }) => base <= site), name, nodes: [], value: read() };
      } catch {
        // The module has not come as far as this declaration.
        return [];
      }
    }),
  );
}
