import type { WorkerOptions } from 'node:worker_threads';
import { Worker } from './pristine.js';

const helpers = new WeakSet<object>();

/** Starts one of linetick's own threads, out of reach of the script's preloads and streams. */
export function startHelperThread(path: string, options: WorkerOptions): void {
  const env = { ...process.env, NODE_OPTIONS: undefined, NODE_V8_COVERAGE: undefined };
  const definedEnv = Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined));
  // Nobody reads a helper's output, so a warning waiting to be read would keep the process alive.
  const execArgv = ['--no-warnings', ...(options.execArgv ?? [])];
  const worker = new Worker(path, { ...options, execArgv, env: definedEnv, stdout: true, stderr: true });
  // Whoever started it notices that it does not answer. The error is none of the script's business.
  worker.on('error', () => {}).unref();
  helpers.add(worker);
}

export function isHelperThread(worker: unknown): boolean {
  return helpers.has(worker as object);
}
