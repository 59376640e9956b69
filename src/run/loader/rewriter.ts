// The loader's side of the rewriter thread: it starts that thread, sends it a job, and blocks until the answer comes.

import type { MessagePort } from 'node:worker_threads';
import { UserError, causeOf } from '../../profile/errors.js';
import { post, type Address } from '../runtime/messages.js';
import { HelperThread } from '../../system/helper-thread.js';
import { MessageChannel, receiveMessageOnPort } from '../../system/pristine.js';
import { readCached } from './cache.js';
import { unprofiled, type Answer, type Job, type Rewrite } from './job.js';

/** Enough for Babel to parse any nesting that V8 runs on its default stack. */
const STACK_MB = 64;

/** Whether it has answered, and the system's number for the thread. */
const answered = new Int32Array(new SharedArrayBuffer(8));
let thread: { helper: HelperThread; port: MessagePort } | undefined;
let failure: string | undefined;

function start(ticker?: Address): NonNullable<typeof thread> {
  const { port1, port2 } = new MessageChannel();
  const helper = new HelperThread('run/rewriter/thread.js', {
    workerData: { port: port2, answered },
    transferList: [port2],
    execArgv: ['--experimental-vm-modules'],
    resourceLimits: { stackSizeMb: STACK_MB },
  });
  helper.waitFor(answered, 0);
  if (ticker && answered[1]) post(ticker, { type: 'helper', task: answered[1] });
  return { helper, port: port1 };
}

/** It can fail: the script may have deleted its working directory, or used up its file descriptors. */
function ask(job: Job, key: string, ticker?: Address): Answer {
  if (failure) return { failure };
  try {
    thread ??= start(ticker);
    answered[0] = 0;
    thread.port.postMessage({ job, key });
    thread.helper.waitFor(answered, 0, Infinity);
    return receiveMessageOnPort(thread.port)!.message as Answer;
  } catch (error) {
    return { failure: (failure = `the thread that rewrites files failed: ${causeOf(error)}`) };
  }
}

/**
 * Rewrites a file, or finds it in the cache. Babel and esbuild run on a thread that starts at the first miss:
 * there the script cannot have patched what they rely on, and their garbage is not the script's to collect.
 */
export function rewriteNow(job: Job, key: string, ticker?: Address): Rewrite {
  const cached = readCached(key);
  if (cached) return cached;
  const answer = ask(job, key, ticker);
  if ('rewrite' in answer) return answer.rewrite;
  if (job.lowering) throw new UserError(`cannot compile ${job.path}: ${answer.failure}`);
  return { notes: unprofiled(answer.failure) };
}
