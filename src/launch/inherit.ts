// Joins a worker thread or a child process to the run of the script that started it.

import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import { OWN_CODE } from '../system/paths.js';
import { Flag } from '../runtime/layout.js';
import { attach } from '../script/attach.js';
import { BEQUEST_VARIABLE, PRELOAD_OPTION, type Bequest } from '../script/child-processes.js';
import { afterExitHandlers } from '../script/endings.js';
import { hideStackFlag } from '../system/engine.js';
import { mainScript } from './script.js';
import { startChild } from './start.js';
import { TICKET, type Ticket } from '../script/workers.js';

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

function attachProcess({ hadNodeOptions, ...inheritance }: Bequest): void {
  delete process.env[BEQUEST_VARIABLE];
  // A shell in between may have added options of its own.
  process.env.NODE_OPTIONS = process.env.NODE_OPTIONS?.replace(PRELOAD_OPTION, '') ?? '';
  if (!hadNodeOptions && process.env.NODE_OPTIONS === '') delete process.env.NODE_OPTIONS;
  const { path, name } = mainScript(inheritance.cwd);
  // linetick itself, started by a profiled script, makes a run of its own.
  if (path?.startsWith(OWN_CODE)) return;
  hideStackFlag();
  startChild(inheritance, path, name);
}

export function inherit(): void {
  const ticket = getEnvironmentData(TICKET) as Ticket | undefined;
  const bequest = process.env[BEQUEST_VARIABLE];
  if (ticket) attachWorker(ticket);
  else if (bequest && isMainThread) attachProcess(JSON.parse(bequest) as Bequest);
}
