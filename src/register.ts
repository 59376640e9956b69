// For `node --import linetick/register script`.

import { isMainThread } from 'node:worker_threads';
import { startPreloaded } from './cli/preloaded.js';
import { makePrivate } from './system/privacy.js';
import { isAttached } from './script/attach.js';

makePrivate(module);
// Workers and forked children inherit the flag, but they are already part of their parent's run.
if (isMainThread && !isAttached()) startPreloaded();
