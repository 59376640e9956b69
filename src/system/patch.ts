// Replaces a built-in function so that the script has as little as possible to notice.

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type AnyFunction = (this: any, ...args: any[]) => any;

/** The function that each replacement stands for. */
export const originals = new WeakMap<object, AnyFunction>();

export function patch(owner: object, key: string, wrap: (original: AnyFunction) => AnyFunction): void {
  const original = (owner as Record<string, AnyFunction>)[key];
  const replacement = wrap(original);
  Object.defineProperty(replacement, 'name', { value: original.name });
  Object.defineProperty(replacement, 'length', { value: original.length });
  originals.set(replacement, original);
  const enumerable = Object.getOwnPropertyDescriptor(owner, key)?.enumerable ?? false;
  Object.defineProperty(owner, key, { value: replacement, writable: true, configurable: true, enumerable });
}
