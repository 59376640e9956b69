// Replaces a built-in function so that the script has as little as possible to notice.

import { Reflect } from './pristine.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type AnyFunction = (this: any, ...args: any[]) => any;

/** The function that each replacement stands for. */
export const originals = new WeakMap<object, AnyFunction>();

export function patch(owner: object, key: string, wrap: (original: AnyFunction) => AnyFunction): void {
  const original = (owner as Record<string, AnyFunction>)[key];
  const replacement = wrap(original);
  // Its name and length, and what it carries, such as its form for `util.promisify`.
  for (const property of Reflect.ownKeys(original).filter((each) => each !== 'prototype')) {
    Reflect.defineProperty(replacement, property, Object.getOwnPropertyDescriptor(original, property)!);
  }
  originals.set(replacement, original);
  const enumerable = Object.getOwnPropertyDescriptor(owner, key)?.enumerable ?? false;
  Object.defineProperty(owner, key, { value: replacement, writable: true, configurable: true, enumerable });
}
