// Runs first in every worker thread and Node process that a profiled script starts.

import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import { OWN_CODE } from '../loader/paths.js';
import { makePrivate } from '../loader/privacy.js';
import { Flag } from '../runtime/layout.js';
import { attach } from './attach.js';
import { BEQUEST_VARIABLE, type Bequest } from './child-processes.js';
import { afterExitHandlers } from './endings.js';
import { hideStackFlag } from './engine.js';
import { mainScript } from './script.js';
import { startChild } from './start.js';
import { TICKET, type Ticket } from './workers.js';

function attachWorker({ config, execArgv }: Ticket): void {
  setEnvironmentData(TICKET, undefined);
  process.execArgv = execArgv;
  const { support, beat } = attach(config);
  if (!support) return;
  afterExitHandlers(() => {
    beat();
    Atomics.store(support.memory.flags, Flag.Ended, 1);
  });
}

function attachProcess({ nodeOptions, ...inheritance }: Bequest): void {
  delete process.env[BEQUEST_VARIABLE];
  if (nodeOptions === undefined) delete process.env.NODE_OPTIONS;
  else process.env.NODE_OPTIONS = nodeOptions;
  const { path, name } = mainScript(inheritance.cwd);
  // linetick itself, started by a profiled script, makes a run of its own.
  if (path?.startsWith(OWN_CODE)) return;
  hideStackFlag();
  startChild(inheritance, path, name);
}

makePrivate(module);
const ticket = getEnvironmentData(TICKET) as Ticket | undefined;
const bequest = process.env[BEQUEST_VARIABLE];
if (ticket) attachWorker(ticket);
else if (bequest && isMainThread) attachProcess(JSON.parse(bequest) as Bequest);
