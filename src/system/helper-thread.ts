import type { WorkerOptions } from 'node:worker_threads';
import { addressSpaceLeft } from './linux.js';
import { now } from './now.js';
import { OWN_CODE, foldersAbove, slashed } from './paths.js';
import { Atomics, Buffer, Worker, existsSync, join, realpathSync } from './pristine.js';

const START_LIMIT_MS = 60_000;
const LONGEST_CAUSE = 500;
/**
 * By default V8 reserves up to 512 MB for a thread's compiled code, so we ask for less. `THREAD_ADDRESS_BYTES` is the
 * address space that a thread then needs, with its heap, its stack and malloc's arenas.
 */
const CODE_RANGE_MB = 64;
const THREAD_ADDRESS_BYTES = 600e6;
/** Not a symbol of this module's own, since each bundle has its copy. */
const IS_HELPER = Symbol.for('linetick.helper');

/**
 * Whoever starts a helper then blocks, and would never see an `error` event. So the thread's first code, which needs
 * no file, writes the cause of any failure to shared memory.
 */
const BOOTSTRAP = `
  const { cause, path } = require('node:worker_threads').workerData.helper;
  process.on('uncaughtException', (error) => {
    Buffer.from(cause.buffer).write(String(error?.message || error).split('\\n')[0]);
    process.exit(1);
  });
  require(path);`;

/** Yarn's Plug'n'Play has no node_modules, and packages can only be found once this file has been loaded. */
function plugAndPlay(): string[] {
  if (!slashed(OWN_CODE).includes('/.yarn/') && !process.versions.pnp) return [];
  const candidates = [...foldersAbove(OWN_CODE), ...foldersAbove(process.argv[1] ?? '')].map((folder) =>
    join(folder, '.pnp.cjs'),
  );
  const found = candidates.find(existsSync);
  return found ? ['--require', found] : [];
}

/**
 * Without a working directory, a thread dies before its first code runs. We ask the system, because `process.cwd` may
 * answer from its cache.
 */
function checkWorkingDirectory(): void {
  try {
    realpathSync.native('.');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') {
      throw new Error('the working directory has been deleted');
    }
  }
}

/** V8 would abort the whole process if it could not reserve a thread's memory. */
function checkAddressSpace(threads: number): void {
  if ((addressSpaceLeft() ?? Infinity) < threads * THREAD_ADDRESS_BYTES) {
    throw new Error('`ulimit -v` leaves too little address space');
  }
}

/** One of linetick's own threads, out of reach of the script's preloads and streams. */
export class HelperThread {
  private readonly cause = new Uint8Array(new SharedArrayBuffer(LONGEST_CAUSE));
  private readonly worker: InstanceType<typeof Worker>;

  /** `file` is inside linetick's own folder. There must be room for so many `threads`, this one included. */
  constructor(file: string, options: WorkerOptions, threads = 1) {
    checkWorkingDirectory();
    checkAddressSpace(threads);
    const env = { ...process.env, NODE_OPTIONS: undefined, NODE_V8_COVERAGE: undefined };
    const helper = { cause: this.cause, path: join(OWN_CODE, file) };
    this.worker = new Worker(BOOTSTRAP, {
      ...options,
      eval: true,
      resourceLimits: { codeRangeSizeMb: CODE_RANGE_MB, ...options.resourceLimits },
      workerData: { ...(options.workerData as object), helper },
      // Nobody reads a helper's output, so a warning waiting to be read would keep the process alive.
      execArgv: ['--no-warnings', ...plugAndPlay(), ...(options.execArgv ?? [])],
      env: Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined)),
      stdout: true,
      stderr: true,
    });
    // The error is none of the script's business.
    this.worker.on('error', () => {}).unref();
    Object.assign(this.worker, { [IS_HELPER]: true });
  }

  send(message: unknown): void {
    this.worker.postMessage(message);
  }

  /** Blocks while `signals[index]` is 0. Throws as soon as the thread fails. */
  waitFor(signals: Int32Array, index: number, limitMs = START_LIMIT_MS): void {
    // A wake-up may be left over from the answer before, so only the value counts.
    for (const start = now(); Atomics.wait(signals, index, 0, 20) !== 'not-equal';) {
      if (Atomics.load(signals, index) !== 0) return;
      if (this.cause[0] !== 0) throw new Error(Buffer.from(this.cause).toString().replace(/\0+$/, ''));
      if (now() - start > limitMs) throw new Error('it does not answer');
    }
  }
}

export function isHelperThread(worker: unknown): boolean {
  return IS_HELPER in Object(worker);
}
