// The entry point of the process that a sentinel starts when linetick itself has been killed under a command.

import { deliver } from '../output/deliver.js';
import { Parts } from '../output/parts.js';
import { askToSave } from '../system/parts-folder.js';
import { sendSignal } from '../system/processes.js';
import { commandProfile, type CommandRun } from './command.js';
import { stopLeftovers } from './leftovers.js';

const run = JSON.parse(process.argv[2]) as CommandRun;
const pid = Number(process.argv[3]);
const endedAt = Date.now();
const parts = new Parts(run.folder);

askToSave(parts.folder, parts.attached(), 'SIGKILL');
sendSignal(pid, 'SIGKILL');
void stopLeftovers(parts, 'SIGKILL').then(() => {
  const profile = commandProfile(run, pid, { end: 'signal', exitCode: null, signal: 'SIGKILL' }, endedAt);
  if (run.reporting) deliver(profile, run.reporting, 2);
});
