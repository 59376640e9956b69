// Tells from one of V8's frames what kind of code it is in, where that is not a file.

import type { Runtime } from 'node:inspector';
import { isBuiltin } from '../system/pristine.js';

/** The name of the package entry that stands for all code from `new Function` and `eval`. */
export const GENERATED = '(generated code)';

/** Every other module of Node's runs through these, so their time is their caller's. */
const PLUMBING = /^(events|buffer|util|process|async_hooks|diagnostics_channel)$/;

/** Built-in functions have no URL either, but they belong to no script. */
export const isGenerated = ({ url, scriptId }: Runtime.CallFrame): boolean => url === '' && scriptId !== '0';

/** The public module that one of Node's files is a part of: `stream` for `node:internal/streams/writable`. */
export function nodeModuleOf({ url }: Runtime.CallFrame): string | undefined {
  const [, whole, first] = /^node:(?:internal\/)?_?(([a-z\d]+)\w*)/.exec(url) ?? [];
  const name = whole && [whole, first, first.replace(/s$/, '')].find((each) => isBuiltin(each));
  return name && !PLUMBING.test(name) ? name : undefined;
}
