// Joins a worker thread or a child process to the run that started it.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { takeChildConfig, type ChildConfig } from '../loader/child-config.js';
import { Flag } from '../runtime/layout.js';
import { attach } from '../script/attach.js';
import { afterExitHandlers } from '../script/endings.js';
import { TICKET, type Ticket } from '../script/workers.js';
import { hideStackFlag } from '../../system/stack-size.js';
import { OWN_CODE, foldersAbove, isInside } from '../../system/paths.js';
import { makePrivate } from '../../system/privacy.js';
import { mainScript } from './script.js';
import { startChild } from './start.js';

function attachWorker({ config, execArgv }: Ticket, since: number): void {
  setEnvironmentData(TICKET, undefined);
  process.execArgv = execArgv;
  const { support, settle } = attach({ ...config, since });
  if (!support) return;
  afterExitHandlers(() => {
    settle();
    Atomics.store(support.memory.flags, Flag.Ended, 1);
  });
}

/** The folder of the tool that `entry` belongs to, if that is installed outside the project, as a global one is. */
function toolOf(entry: string, { cwd, command }: ChildConfig): string | undefined {
  const folder = foldersAbove(entry).find((each) => existsSync(join(each, 'package.json')));
  if (
    !command ||
    command.named.includes(entry) ||
    !folder ||
    isInside(cwd, folder) ||
    isInside(folder, cwd)
  ) {
    return undefined;
  }
  return /"bin"\s*:/.test(readFileSync(join(folder, 'package.json'), 'utf8')) ? folder : undefined;
}

function attachProcess(childConfig: ChildConfig, since: number): void {
  const { path, name } = mainScript(childConfig.cwd);
  // linetick itself, started by a profiled script, makes a run of its own.
  if (path && isInside(path, OWN_CODE)) return;
  hideStackFlag();
  startChild(childConfig, { entry: path, name, since, tool: path && toolOf(path, childConfig) });
}

/** `since` is when the first of our code ran on this thread. */
export function inherit(entry: NodeJS.Module, since: number): void {
  makePrivate(entry);
  const ticket = getEnvironmentData(TICKET) as Ticket | undefined;
  if (ticket) return attachWorker(ticket, since);
  const childConfig = takeChildConfig();
  if (childConfig) attachProcess(childConfig, since);
}
