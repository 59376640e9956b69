// The rule for code that runs on the script's thread: take every built-in from this file. The script may have
// mocked or faked the live ones, and these were saved before it ran.
//
// The linter holds system/, runtime/, loader/ and script/ to it, for Node's modules, for the globals below and for
// the methods of `process`. It cannot check methods of prototypes, such as `Array.prototype.map`.

// A plain `import` would have the build read every export, and so load what Node keeps lazy.
import fs = require('node:fs');
import Module = require('node:module');
import os = require('node:os');
import path = require('node:path');
import url = require('node:url');
import util = require('node:util');
import vm = require('node:vm');
import workerThreads = require('node:worker_threads');
import { whenLoaded, type BuiltIns } from './built-ins.js';

/** A namespace such as `JSON`, with the functions that it has now. */
function copyOf<T extends object>(namespace: T): T {
  return Object.defineProperties({}, Object.getOwnPropertyDescriptors(namespace)) as T;
}

/** A function of a module that is slow to load. The module is left alone until the script or we need it. */
function onDemand<Name extends keyof BuiltIns, Key extends keyof BuiltIns[Name]>(
  name: Name,
  key: Key,
): BuiltIns[Name][Key] {
  let saved: ((...args: unknown[]) => unknown) | undefined;
  whenLoaded(name, (module) => (saved = module[key] as typeof saved));
  return ((...args: unknown[]) => {
    if (!saved) liveModule(name);
    return saved!(...args);
  }) as BuiltIns[Name][Key];
}

export const Atomics = copyOf(globalThis.Atomics);
export const JSON = copyOf(globalThis.JSON);
export const Reflect = copyOf(globalThis.Reflect);
export const { Buffer, TextDecoder, URL, clearInterval, queueMicrotask, setImmediate, setInterval } =
  globalThis;
export const { now: dateNow } = Date;
export const { getActiveResourcesInfo, hrtime, resourceUsage } = process;
export const kill = process.kill.bind(process);

export const createHash = onDemand('crypto', 'createHash');
export const randomBytes = onDemand('crypto', 'randomBytes');
export const { closeSync, existsSync, fstatSync, mkdirSync, openSync, readFileSync, readdirSync } = fs;
export const { readSync, realpathSync, renameSync, rmSync, rmdirSync, statSync, writeSync } = fs;
export const { createRequire, isBuiltin, syncBuiltinESMExports } = Module;
export const { constants: osConstants, devNull, homedir, tmpdir } = os;
export const { basename, dirname, extname, isAbsolute, join, relative, resolve, sep } = path;
export const isatty = onDemand('tty', 'isatty');
export const { fileURLToPath, pathToFileURL } = url;
export const { inspect, types } = util;
export const { runInContext, runInThisContext } = vm;
export const {
  BroadcastChannel,
  MessageChannel,
  Worker,
  receiveMessageOnPort,
  setEnvironmentData,
  threadId,
} = workerThreads;

/** One of Node's modules as the script sees it: to patch it, or because it is too rarely needed to load ahead. */
export const liveModule: typeof process.getBuiltinModule = process.getBuiltinModule;
