#!/usr/bin/env node

import type * as Relaunch from '../parent/relaunch.js';
import { exitUnlessSupported } from '../system/node-version.js';

exitUnlessSupported();
// In the usual case, a script comes first, and no option need be read to know that Node must start again.
const words = process.argv.slice(2);
const isUsual = /^[^-].*\.([cm]?[jt]s|[jt]sx)$/.test(words[0] ?? '') && process.execArgv.length === 0;
if (!isUsual || !(require('../parent/relaunch.js') as typeof Relaunch).relaunch([], words)) {
  require('./program.js');
}
