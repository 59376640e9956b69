// The entry point of the thread that saves large checkpoints. Each copy brings only the files that are new.

import { parentPort, workerData } from 'node:worker_threads';
import { readOut, type RecordingCopy } from '../recorder/figures.js';
import { Owner, type Role } from '../../supervise/owner/owner.js';
import { ownTask } from '../../system/linux.js';
import { now } from '../../system/now.js';
import { Saving } from './checkpoints.js';

const { cells, role } = workerData as { cells: Int32Array; role: Role };
const owner = new Owner(role);
let units: RecordingCopy['units'] = [];

cells[Saving.Task] = ownTask();
parentPort!.on('message', (copy: RecordingCopy) => {
  const start = now();
  units = units.concat(copy.units);
  owner.checkpoint(readOut({ ...copy, units }));
  cells[Saving.CostMs] = now() - start;
  Atomics.store(cells, Saving.IsDone, 1);
  Atomics.notify(cells, Saving.IsDone);
});
