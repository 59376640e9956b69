// Runs first in every worker thread and Node process that joins a run. That process may be on a release of Node that
// linetick does not support, or that cannot even parse our other files. If so, this writes the reason to the run's
// folder, and the script runs unprofiled.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type * as WorkerThreads from 'node:worker_threads';
import type { ChildConfig } from '../loader/child-config.js';
import type * as Bundles from '../../system/bundles.js';
import { refusal } from '../../system/node-version.js';
import type * as StackSize from '../../system/stack-size.js';
import type * as Inherit from './join.js';

const [seconds, nanoseconds] = process.hrtime();
const since = seconds * 1e3 + nanoseconds / 1e6;
const problem = refusal();
if (problem) {
  try {
    const [, run] = /\/([\w-]+)\/\.\.\/preload\.js"/.exec(process.env.NODE_OPTIONS!)!;
    const { profiling } = JSON.parse(Buffer.from(run, 'base64').toString()) as ChildConfig;
    writeFileSync(join(profiling!.partsFolder, `${process.pid}.refused`), problem);
  } catch {
    // There is no run to tell.
  }
} else {
  // This comes first, since all that is loaded while the flag is set must be compiled afresh.
  if (/^--stack-size/.test(process.execArgv[0])) {
    (require('../../system/stack-size.js') as typeof StackSize).forgetStackFlag();
  }
  const { getEnvironmentData, isMainThread } = require('node:worker_threads') as typeof WorkerThreads;
  if (isMainThread || getEnvironmentData('linetick:worker')) {
    const { loadBundle } = require('../../system/bundles.js') as typeof Bundles;
    const bundle = loadBundle<typeof Inherit>('run/start/join.js');
    bundle.exports.inherit(module, since);
    bundle.keepCode();
  }
}
