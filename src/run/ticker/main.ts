// The entry point of the ticker thread.

import { loadBundle } from '../../system/bundles.js';
import type * as Thread from './thread.js';

const { exports: thread, keepCode } = loadBundle<typeof Thread>('run/ticker/thread.js');
thread.runTicker(keepCode);
