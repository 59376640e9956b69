// The entry point of the process that a watchdog starts when linetick itself has been killed under a command.

import type { Plan } from '../owner/plan.js';
import { Supervisor } from '../owner/supervisor.js';
import { askToSave } from '../../system/parts-folder.js';
import { sendSignal } from '../../system/processes.js';

const [plan, { startedAt }] = JSON.parse(process.argv[2]) as [Plan, { startedAt: number }];
const pid = Number(process.argv[3]);
const supervisor = new Supervisor(plan, { pid, startedAt });

askToSave(plan.folder, supervisor.participants.attached(), 'SIGKILL');
sendSignal(pid, 'SIGKILL');
void supervisor.participants
  .stop('SIGKILL')
  .then(() => supervisor.report({ end: 'signal', exitCode: null, signal: 'SIGKILL' }));
