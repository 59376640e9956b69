// The library. Each function loads what it needs when it is first called, so importing this costs almost nothing.

import type * as ReadProfile from './report/output/read-profile.js';
import type * as Fresh from './supervise/processes/fresh.js';
import type * as Arguments from './supervise/processes/library-arguments.js';
import type { Clock, Profile } from './profile/types.js';
import type * as Formats from './report/formats.js';
import type { ViewOptions } from './report/view/view.js';
import type { Controls } from './run/script/controls.js';
import type * as NodeVersion from './system/node-version.js';

export type { FileProfile, FunctionProfile, LineProfile, Profile } from './profile/types.js';

export type Format = Formats.FormatName;
export type FormatOptions = ViewOptions;
type Report<Name extends Format> = Name extends 'pprof' ? Uint8Array : string;

export interface ProfileOptions {
  /** The script's arguments. */
  args?: string[];
  /** Its working directory, which `script` and the globs are relative to. */
  cwd?: string;
  env?: Record<string, string | undefined>;
  clock?: Clock;
  /** Runs the script twice, for exact hits with the times of a run without probes. */
  calibrate?: boolean;
  /** Measures bytes, which bends times. */
  memory?: boolean;
  include?: string[];
  exclude?: string[];
  /** False leaves worker threads and child processes unprofiled. */
  children?: boolean;
  timeoutMs?: number;
  /** Records nothing until this many milliseconds have passed, or until a server listens. */
  from?: number | 'listening';
  /** As in tsx. By default `TSX_TSCONFIG_PATH`, or else the working directory's. */
  tsconfig?: string;
  /** True throws the script's output away. */
  silent?: boolean;
}

export interface Measured<T> {
  result: T;
  elapsedMs: number;
}

/** Declared globally in a profiled thread, by whichever copy of linetick is profiling it. */
declare const lt$$c: Controls | null | undefined;
const controls = (): Controls | null => (typeof lt$$c === 'undefined' ? null : lt$$c);
const { hrtime } = process;

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';

function check(required: object, options: object): void {
  (require('./supervise/processes/library-arguments.js') as typeof Arguments).checkArguments(
    required,
    options,
  );
}

/**
 * Profiles a script in a new process. A script that fails still gives a profile, whose `run` says how it
 * ended. The promise is only rejected if the script could not be started.
 */
export async function profile(script: string, options: ProfileOptions = {}): Promise<Profile> {
  const problem = (require('./system/node-version.js') as typeof NodeVersion).refusal();
  if (problem) throw new Error(problem);
  const { profileInFreshProcess, startPlainly } = require('./supervise/processes/fresh.js') as typeof Fresh;
  check({ script }, options);
  const tsconfig = options.tsconfig ?? (options.env ?? process.env).TSX_TSCONFIG_PATH;
  const { UNREPORTED, measuringOf } =
    require('./report/output/request.js') as typeof import('./report/output/request.js');
  const { profileAsAsked } =
    require('./supervise/processes/calibration.js') as typeof import('./supervise/processes/calibration.js');
  const request = { script: { file: script }, args: options.args ?? [], reporting: UNREPORTED };
  return profileAsAsked(measuringOf({ ...options, tsconfig }), (each) =>
    profileInFreshProcess({ ...request, measuring: each }, (words) => startPlainly(words, options)),
  );
}

/** Calls `work` and times it. If it returns a promise, so does this, and the time runs until it settles. */
export function measure<T>(work: () => PromiseLike<T>): Promise<Measured<T>>;
export function measure<T>(work: () => T): Measured<T>;
export function measure(work: () => unknown): Measured<unknown> | Promise<Measured<unknown>> {
  const start = hrtime.bigint();
  const measured = (result: unknown): Measured<unknown> => ({
    result,
    elapsedMs: Number(hrtime.bigint() - start) / 1e6,
  });
  const result = work();
  return isThenable(result) ? Promise.resolve(result).then(measured) : measured(result);
}

/**
 * Has a thenable call `end` when it settles. Calling its `then` ourselves could run a query twice, and a promise in its
 * place would lack its other methods. So it gets a `then` of its own, for the first call alone.
 */
function endingWith<T extends PromiseLike<unknown>>(thenable: T, end: () => void): T {
  const own = Object.getOwnPropertyDescriptor(thenable, 'then');
  const then: PromiseLike<unknown>['then'] = (onValue, onError) => {
    if (own) Reflect.defineProperty(thenable, 'then', own);
    else Reflect.deleteProperty(thenable, 'then');
    return thenable.then(
      (value) => (end(), onValue ? onValue(value) : (value as never)),
      (error: unknown) => (end(), onError ? onError(error) : Promise.reject(error as Error)),
    );
  };
  const added = { value: then, configurable: true, writable: true };
  return Reflect.defineProperty(thenable, 'then', added)
    ? thenable
    : (Object.create(thenable, { then: added }) as T);
}

/** Calls `work` as a named row of the report, until its promise settles if it returns one. Unprofiled, it is a plain call. */
export function section<T>(name: string, work: () => T): T {
  const end = controls()?.beginSection(String(name));
  if (!end) return work();
  let result: T | undefined;
  try {
    result = work();
  } finally {
    if (!isThenable(result)) end();
  }
  if (!isThenable(result)) return result;
  return process.getBuiltinModule('node:util').types.isPromise(result)
    ? (result.finally(end) as T)
    : endingWith(result, end);
}

/** Stops recording hits and time on this thread until `resume`. Unprofiled, both do nothing. */
export function pause(): void {
  controls()?.pause();
}

export function resume(): void {
  controls()?.resume();
}

export function formatProfile<Name extends Format = 'text'>(
  profile: Profile,
  format = 'text' as Name,
  options: FormatOptions = {},
): Report<Name> {
  check({ profile }, options);
  return (require('./report/formats.js') as typeof Formats).render(profile, format, options) as Report<Name>;
}

/** Reads and checks a saved profile. */
export function readProfile(path: string): Profile {
  return (require('./report/output/read-profile.js') as typeof ReadProfile).readProfileFile(path);
}
