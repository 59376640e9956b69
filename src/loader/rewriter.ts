import { join } from 'node:path';
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { UserError } from '../profile/errors.js';
import { cacheKey, readCached } from './cache.js';
import { startHelperThread } from './helper-thread.js';
import type { Job, Rewrite } from './job.js';
import type { Answer } from './rewriter-thread.js';

/** Enough for Babel to parse any nesting that V8 runs on its default stack. */
const STACK_MB = 64;

const answered = new Int32Array(new SharedArrayBuffer(4));
let port: MessagePort | undefined;

function start(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  startHelperThread(join(__dirname, 'rewriter-thread.js'), {
    workerData: { port: port2, answered },
    transferList: [port2],
    execArgv: ['--experimental-vm-modules'],
    resourceLimits: { stackSizeMb: STACK_MB },
  });
  return port1;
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
  port ??= start();
  answered[0] = 0;
  port.postMessage({ job, key });
  Atomics.wait(answered, 0, 0);
  const answer = receiveMessageOnPort(port)!.message as Answer;
  if ('rewrite' in answer) return answer.rewrite;
  if (job.dialect) throw new UserError(`cannot compile ${job.path}: ${answer.failure}`);
  return { unprofiled: answer.failure };
}
