// For `node --import linetick/register script`.

import { isMainThread } from 'node:worker_threads';
import type * as Preloaded from './cli/preloaded.js';
import { exitUnlessSupported } from './system/node-version.js';

exitUnlessSupported();
// Workers inherit the flag, but they are already part of their parent's run.
if (isMainThread) (require('./cli/preloaded.js') as typeof Preloaded).startPreloaded(module);
