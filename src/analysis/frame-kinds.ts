// Tells from one of V8's frames what kind of code it is in, where that is not a file.

import type { Runtime } from 'node:inspector';
import { isBuiltin } from '../system/pristine.js';

/** The name of the package entry that stands for all code from `new Function` and `eval`. */
export const GENERATED = '(generated code)';

/** Every other module of Node's runs through these, so their time is their caller's. */
const PLUMBING = /^(events|buffer|util|process|async_hooks|diagnostics_channel)$/;

/** It has no address, or one that a template engine gave it. Built-in functions have none either, but they belong to no script. */
export const isGenerated = ({ url, scriptId }: Runtime.CallFrame): boolean =>
  scriptId !== '0' &&
  (url === '' || (!/^(node|wasm):|\.([cm]?[jt]s|[jt]sx)\b/.test(url) && /\.\w+"?$/.test(url)));

/** V8 calls the hooks from the queue of microtasks, and most of their cost is in that call. */
export const isAsyncHook = ({ url }: Runtime.CallFrame): boolean =>
  /^node:(internal\/)?(async_hooks|promise_hooks|process\/task_queues|async_local_storage\/)/.test(url);

/** Where V8 puts the time that it takes to run the queue of microtasks. It also calls that `(program)`, as it does all native code. */
export const isMachinery = ({ url, functionName }: Runtime.CallFrame): boolean =>
  url.endsWith('process/task_queues') || (url === '' && /^(\(program\)|runMicrotasks)$/.test(functionName));

/** Without these, only a little of Node's book-keeping is in those files. */
export const isPromiseHook = (frame: Runtime.CallFrame): boolean =>
  isAsyncHook(frame) && /^promise\w+Hook/.test(frame.functionName);

/** The public module that one of Node's files is a part of: `stream` for `node:internal/streams/writable`. */
export function nodeModuleOf({ url }: Runtime.CallFrame): string | undefined {
  const [, whole, first] = /^node:(?:internal\/)?_?(([a-z\d]+)\w*)/.exec(url) ?? [];
  const name = whole && [whole, first, first.replace(/s$/, '')].find((each) => isBuiltin(each));
  return name && !PLUMBING.test(name) ? name : undefined;
}
