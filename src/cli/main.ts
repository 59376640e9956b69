#!/usr/bin/env node

import type * as Ticker from '../run/start/ticker-thread.js';
import type * as Relaunch from '../supervise/processes/relaunch.js';
import { attempt } from '../system/attempt.js';
import type * as Bundles from '../system/bundles.js';
import { exitUnlessSupported } from '../system/node-version.js';
import type * as StackSize from '../system/stack-size.js';
import type * as Program from './program.js';

/** run/start/start.ts tries again if this fails, and reports the failure. */
const earlyTicker = (): Ticker.TickerThread | undefined =>
  attempt(() => new (require('../run/start/ticker-thread.js') as typeof Ticker).TickerThread());

exitUnlessSupported();
const { forgetStackFlag, hasStackFlag } = require('../system/stack-size.js') as typeof StackSize;
// In the usual case a script comes first, and Node can be started again before any option is read.
const words = process.argv.slice(2);
const isPlain = /^[^-].*\.([cm]?[jt]s|[jt]sx)$/.test(words[0] ?? '');
if (
  !isPlain ||
  hasStackFlag(process.execArgv) ||
  !(require('../supervise/processes/relaunch.js') as typeof Relaunch).relaunch([], words)
) {
  // A process that has our stack flag was started to run a script.
  const ticker = forgetStackFlag() ? earlyTicker() : undefined;
  const program = (require('../system/bundles.js') as typeof Bundles).loadBundle<typeof Program>(
    'cli/program.js',
    require,
  );
  program.exports.main(words, ticker, program.keepCode);
}
