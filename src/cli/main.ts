#!/usr/bin/env node

import type * as Ticker from '../launch/ticker-thread.js';
import type * as Relaunch from '../parent/relaunch.js';
import { exitUnlessSupported } from '../system/node-version.js';
import type * as StackSize from '../system/stack-size.js';
import type * as Program from './program.js';

/** A process that has our stack flag was started to run a script. */
function earlyTicker(): Ticker.TickerThread | undefined {
  if (!(require('../system/stack-size.js') as typeof StackSize).forgetStackFlag()) return undefined;
  try {
    return new (require('../launch/ticker-thread.js') as typeof Ticker).TickerThread();
  } catch {
    // launch/start.ts tries again, and reports the failure.
    return undefined;
  }
}

exitUnlessSupported();
// In the usual case, a script comes first, and no option need be read to know that Node must start again.
const words = process.argv.slice(2);
const isUsual = /^[^-].*\.([cm]?[jt]s|[jt]sx)$/.test(words[0] ?? '') && process.execArgv.length === 0;
if (!isUsual || !(require('../parent/relaunch.js') as typeof Relaunch).relaunch([], words)) {
  const ticker = earlyTicker();
  (require('./program.js') as typeof Program).main(words, ticker);
}
