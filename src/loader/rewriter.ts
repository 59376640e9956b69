import type { MessagePort } from 'node:worker_threads';
import { UserError } from '../profile/errors.js';
import { startHelperThread } from '../system/helper-thread.js';
import { OWN_CODE } from '../system/paths.js';
import { Atomics, MessageChannel, join, receiveMessageOnPort } from '../system/pristine.js';
import { cacheKey, readCached } from './cache.js';
import type { Answer, Job, Rewrite } from './job.js';

/** Enough for Babel to parse any nesting that V8 runs on its default stack. */
const STACK_MB = 64;

const START_LIMIT_MS = 15_000;

const { wait } = Atomics;
const answered = new Int32Array(new SharedArrayBuffer(4));
let thread: MessagePort | Error | undefined;

/** It can fail: the script may have deleted its working directory, or used up its file descriptors. */
function start(): MessagePort | Error {
  try {
    const { port1, port2 } = new MessageChannel();
    startHelperThread(join(OWN_CODE, 'rewriter/thread.js'), {
      workerData: { port: port2, answered },
      transferList: [port2],
      execArgv: ['--experimental-vm-modules'],
      resourceLimits: { stackSizeMb: STACK_MB },
    });
    if (wait(answered, 0, 0, START_LIMIT_MS) !== 'timed-out') return port1;
  } catch {
    // As if it had timed out.
  }
  return new Error('the thread that rewrites files could not start');
}

function ask(job: Job, key: string): Answer {
  thread ??= start();
  if (thread instanceof Error) return { failure: thread.message };
  answered[0] = 0;
  thread.postMessage({ job, key });
  while (answered[0] === 0) wait(answered, 0, 0);
  return receiveMessageOnPort(thread)!.message as Answer;
}

export function keyOf(job: Job): string {
  return cacheKey(job.source, { ...job, source: undefined });
}

/**
 * Rewrites a file, or finds it in the cache. Babel and esbuild run on a thread that starts at the first miss:
 * there the script cannot have patched what they rely on, and their garbage is not the script's to collect.
 */
export function rewriteNow(job: Job, key: string): Rewrite {
  const cached = readCached(key);
  if (cached) return cached;
  const answer = ask(job, key);
  if ('rewrite' in answer) return answer.rewrite;
  if (job.dialect) throw new UserError(`cannot compile ${job.path}: ${answer.failure}`);
  return { unprofiled: answer.failure };
}
