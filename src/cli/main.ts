#!/usr/bin/env node

import { exitUnlessSupported } from '../system/node-version.js';

exitUnlessSupported();
require('./program.js');
