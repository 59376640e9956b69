// The entry point of the process that a sentinel starts when linetick itself has been killed under a command.

import type { Plan } from '../owner/plan.js';
import { Supervisor } from '../owner/supervisor.js';
import { askToSave } from '../../system/parts-folder.js';
import { sendSignal } from '../../system/processes.js';

const [plan, { startedAt }] = JSON.parse(process.argv[2]) as [Plan, { startedAt: number }];
const pid = Number(process.argv[3]);
const supervisor = new Supervisor(plan, { pid, startedAt });

askToSave(plan.folder, supervisor.members.attached(), 'SIGKILL');
sendSignal(pid, 'SIGKILL');
void supervisor.members
  .stop('SIGKILL')
  .then(() => supervisor.report({ end: 'signal', exitCode: null, signal: 'SIGKILL' }));
