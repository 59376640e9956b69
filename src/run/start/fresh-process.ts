// The entry point of the process that supervise/processes/fresh.ts starts.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError, causeOf } from '../../profile/errors.js';
import { FAILURE_FILE, REQUEST_FILE } from '../../supervise/processes/fresh.js';
import type { RunRequest } from '../../report/output/request.js';
import { prepareRun } from './run.js';

const folder = process.argv[2];
let run: (() => void) | undefined;
try {
  run = prepareRun(JSON.parse(readFileSync(join(folder, REQUEST_FILE), 'utf8')) as RunRequest);
} catch (error) {
  writeFileSync(join(folder, FAILURE_FILE), error instanceof UserError ? error.message : causeOf(error));
}
run?.();
