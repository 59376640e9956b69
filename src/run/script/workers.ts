// Has each worker thread that the script starts attach itself before it runs.

import type { Worker, WorkerOptions } from 'node:worker_threads';
import { PRELOAD } from '../loader/child-config.js';
import type { Loader } from '../loader/loader.js';
import { codeOf } from '../../profile/errors.js';
import { Flag, allocate } from '../runtime/layout.js';
import { postAndWait } from '../runtime/messages.js';
import { displayPath } from '../../system/paths.js';
import {
  Atomics,
  Reflect,
  fileURLToPath,
  liveModule,
  resolve,
  setEnvironmentData,
} from '../../system/pristine.js';
import { STACK_GROWTH } from '../../system/stack-size.js';
import { beforeCalls } from './before-calls.js';
import type { ThreadConfig } from './config.js';

/** The key under which a new worker finds its Ticket. run/start/preload.ts knows it by this name. */
export const TICKET = 'linetick:worker';

export interface Ticket {
  config: ThreadConfig;
  /** What the worker's `process.execArgv` would have been. */
  execArgv: string[];
}

const DEFAULT_STACK_MB = 4;

function entryOf(file: string | URL, options: WorkerOptions): string | undefined {
  if (options.eval) return undefined;
  if (typeof file === 'string') return resolve(file);
  return file?.protocol === 'file:' ? fileURLToPath(file) : undefined;
}

/**
 * Drops the flags that `new Worker` refused. A worker can inherit some flags, such as V8's, that it cannot be given in
 * `execArgv`. They hold for the whole process anyway.
 */
function withoutRefused(execArgv: string[], error: unknown): string[] {
  const refused = (error as Error).message.replace(/^.*?: /, '').split(', ');
  const allowed = execArgv.filter((flag) => !refused.includes(flag));
  if (codeOf(error) !== 'ERR_WORKER_INVALID_EXEC_ARGV' || allowed.length === execArgv.length) throw error;
  return allowed;
}

/** Options may be inherited, or getters, so they are not copied. */
function overriding(options: WorkerOptions, ours: WorkerOptions): WorkerOptions {
  return new Proxy(ours, {
    get: (_, key) => Reflect.get(Object.hasOwn(ours, key) ? ours : options, key) as unknown,
  });
}

export function followWorkers(parent: ThreadConfig, loader: Loader): void {
  const workerThreads = liveModule('node:worker_threads');
  const { recording, cwd } = parent.loader;
  const ownExecArgv = [...process.execArgv];
  const endings = new WeakMap<Worker, () => void>();
  let started = 0;

  const configFor = (entry: string | undefined): ThreadConfig => ({
    ...parent,
    name: entry ? displayPath(entry, cwd) : '[eval]',
    parent: recording?.thread,
    loader: {
      ...parent.loader,
      entry,
      recording:
        recording && parent.profilesWorkers
          ? { ...recording, thread: `${recording.thread}.${++started}`, buffers: allocate() }
          : undefined,
    },
  });

  const construct = (
    Original: typeof Worker,
    [file, given, ...rest]: [string | URL, WorkerOptions?],
    newTarget: () => unknown,
  ): Worker => {
    const options = given ?? {};
    if (options.execArgv && !Array.isArray(options.execArgv)) {
      return Reflect.construct(Original, [file, given, ...rest], newTarget) as Worker;
    }
    loader.needTicker();
    const config = configFor(entryOf(file, options));
    const stackSizeMb = (options.resourceLimits?.stackSizeMb ?? DEFAULT_STACK_MB) * STACK_GROWTH;
    const resourceLimits = { ...options.resourceLimits, stackSizeMb };
    const start = (flags: string[]): Worker =>
      Reflect.construct(
        Original,
        [file, overriding(options, { resourceLimits, execArgv: ['--require', PRELOAD, ...flags] })],
        newTarget,
      ) as Worker;

    const execArgv = options.execArgv ?? ownExecArgv;
    let worker: Worker;
    setEnvironmentData(TICKET, { config, execArgv } satisfies Ticket);
    try {
      worker = start(execArgv);
    } catch (error) {
      if (options.execArgv) throw error;
      worker = start(withoutRefused(execArgv, error));
    } finally {
      setEnvironmentData(TICKET, undefined);
    }

    const buffers = config.loader.recording?.buffers;
    if (buffers) {
      loader.memory!.flags[Flag.HasChildren] = 1;
      const flags = new Int32Array(buffers.flags);
      const markEnded = (): void => void Atomics.store(flags, Flag.Ended, 1);
      worker.once('exit', markEnded);
      endings.set(worker, () => {
        if (flags[Flag.Ended] === 0) {
          postAndWait(recording!.ticker, { type: 'leaving', thread: config.loader.recording!.thread });
        }
        markEnded();
      });
    }
    return worker;
  };

  // Mark a worker as ended as soon as it is terminated. Its `exit` event only comes when this thread's event loop
  // turns, and its last line would be charged until then.
  beforeCalls(workerThreads.Worker.prototype, 'terminate', function (this: Worker) {
    endings.get(this)?.();
  });
  workerThreads.Worker = new Proxy(workerThreads.Worker, { construct });
  workerThreads.Worker.prototype.constructor = workerThreads.Worker;
}
