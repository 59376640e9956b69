// Siblings are processes that each preload linetick, under one parent that does not. They count as one run if they run
// at the same time, or if the parent is `node --test`. They share a folder, and each one, as it ends, saves the merged
// profile of all of them so far.

import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../profile/errors.js';
import { privateFolder } from '../../system/cache-folder.js';
import { argumentsOf, birthOf } from '../../system/linux.js';
import { setMark } from '../../system/parts-folder.js';
import { isRunning } from '../../system/processes.js';
import { sleep } from '../../system/sleep.js';
import { Participants } from './participants.js';

export interface Siblings {
  folder: string;
  /** Whether more may come after all of them have ended. */
  comeInTurn: boolean;
}

const LOCK_LIMIT_MS = 10_000;

function isUnderTestRunner(): boolean {
  const words = argumentsOf(process.ppid);
  return process.env.NODE_TEST_CONTEXT !== undefined && (words?.includes('--test') ?? true);
}

/** Runs `work` while no sibling runs any. */
export function exclusively<T>(siblings: Siblings | undefined, work: () => T): T {
  if (!siblings) return work();
  const lock = `${siblings.folder}.lock`;
  for (const start = Date.now(); Date.now() - start < LOCK_LIMIT_MS; sleep(5)) {
    try {
      mkdirSync(lock);
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') break;
    }
  }
  try {
    return work();
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}

/** `settings` are what siblings must agree on. Undefined if there is no folder to be had. */
export function joinSiblings(settings: string): Siblings | undefined {
  try {
    const shelf = privateFolder('siblings');
    for (const name of readdirSync(shelf).filter((each) => !isRunning(parseInt(each)))) {
      rmSync(join(shelf, name), { recursive: true, force: true });
    }
    const key = createHash('sha256')
      .update(JSON.stringify([birthOf(process.ppid), process.cwd(), settings]))
      .digest('hex');
    const siblings = {
      folder: join(shelf, `${process.ppid}-${key.slice(0, 16)}`),
      comeInTurn: isUnderTestRunner(),
    };
    exclusively(siblings, () => {
      const participants = new Participants(siblings.folder);
      if (!siblings.comeInTurn && participants.attached().length === 0) participants.remove();
      mkdirSync(siblings.folder, { recursive: true });
      setMark(siblings.folder, process.pid, 'live');
      setMark(siblings.folder, process.pid, 'sibling');
    });
    return siblings;
  } catch {
    return undefined;
  }
}
