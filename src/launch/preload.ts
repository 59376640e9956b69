// Runs first in every worker thread and Node process that joins a run. That may be a Node which the rest of linetick
// does not support, or cannot even be parsed by. It then leaves word of that, and runs its script unprofiled.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getEnvironmentData, isMainThread } from 'node:worker_threads';
import type { Inheritance } from '../loader/inheritance.js';
import { refusal } from '../system/node-version.js';

const problem = refusal();
if (problem) {
  try {
    const [, run] = /\/([\w-]+)\/\.\.\/preload\.js"/.exec(process.env.NODE_OPTIONS!)!;
    const { profiling } = JSON.parse(Buffer.from(run, 'base64').toString()) as Inheritance;
    writeFileSync(join(profiling!.partsFolder, `${process.pid}.refused`), problem);
  } catch {
    // There is no run to tell.
  }
} else if (isMainThread || getEnvironmentData('linetick:worker')) {
  (require('./inherit.js') as { inherit: (entry: NodeJS.Module) => void }).inherit(module);
}
