// Shows us one of Node's own modules as soon as it has loaded, and before whoever asked for it can keep a function of it.
// Loading every module that we wrap would take longer than the whole life of a short process.
//
// Node appends to `process.moduleLoadList` after each load, whether that came by `require`, by `import` or from Node
// itself. An array asks its prototype before it takes a new element, so a proxy in that place hears of every load.

const { getBuiltinModule, moduleLoadList: list } = process as typeof process & { moduleLoadList?: string[] };
const { getPrototypeOf, set, setPrototypeOf } = globalThis.Reflect;

export interface BuiltIns {
  child_process: typeof import('node:child_process');
  crypto: typeof import('node:crypto');
  dns: typeof import('node:dns');
  fs: typeof import('node:fs');
  inspector: typeof import('node:inspector');
  tty: typeof import('node:tty');
  zlib: typeof import('node:zlib');
}

const entryOf = (name: string): string => `NativeModule ${name}`;
/** The list is not documented. A Node that does not keep it has each module loaded at once. */
const isListKept = list?.includes(entryOf('fs'));

/** Calls `use` now if the module is loaded, and otherwise when it is. Users are called in the order in which they came. */
export function whenLoaded<Name extends keyof BuiltIns>(
  name: Name,
  use: (module: BuiltIns[Name]) => void,
): void {
  const entry = entryOf(name);
  const show = (): void => use(getBuiltinModule(name));
  if (!isListKept || list!.includes(entry)) return show();
  const listener = new Proxy(getPrototypeOf(list!)!, {
    set(target, key, value, receiver) {
      const isSet = set(target, key, value, receiver);
      if (value === entry) show();
      return isSet;
    },
  });
  setPrototypeOf(list!, listener);
}
