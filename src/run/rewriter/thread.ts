// The entry point of the rewriter thread.

import { workerData, type MessagePort } from 'node:worker_threads';
import { writeCached } from '../loader/cache.js';
import type { Answer, Job } from '../loader/job.js';
import { causeOf } from '../../profile/errors.js';
import { ownTask } from '../../system/linux.js';

const { port, answered } = workerData as { port: MessagePort; answered: Int32Array };

async function answer(job: Job, key: string): Promise<Answer> {
  try {
    const rewrite = await (require('./rewrite.js') as typeof import('./rewrite.js')).rewrite(job);
    // A result with notes is not cached, because its cause may be gone next time though the file is the same.
    if (rewrite.code !== undefined && !rewrite.notes?.length) writeCached(key, rewrite);
    return { rewrite };
  } catch (error) {
    return { failure: causeOf(error) };
  }
}

function signal(): void {
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

port.on('message', ({ job, key }: { job: Job; key: string }) => {
  void answer(job, key).then((result) => {
    port.postMessage(result);
    signal();
  });
});
answered[1] = ownTask();
signal();
