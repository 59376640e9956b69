// A process of its own that opens the target's inspector, and closes it again. It is the one that sends the signal, so there
// is no moment at which an inspector may open with nobody to close it. It outlives linetick if it must, as when that is
// killed, or when the target is stuck in a system call and only opens its inspector later.
//
// It is told its job in its argument. It writes a `Told` for each thing that it learns, and closes the inspector once its
// stdin ends, unless it was sent a word there first.

import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { causeOf } from '../../profile/errors.js';
import { birthOf } from '../../system/linux.js';
import { isRunning } from '../../system/processes.js';
import { Connection, inspectorAt, type Inspector } from './connection.js';
import { addressOf, isLoopback, listeners, reachable, type Listener } from './listeners.js';
import { CLOSE } from './remote.js';

/** `open` is an inspector to take over. `expected` is where to look if the system does not tell. */
export interface Job {
  pid: number;
  expected: Listener;
  open?: Inspector;
}

/** An inspector has no `url` if it does not tell its own. */
export type Told = { inspector: Listener & Partial<Inspector> } | { error: string };

const LOOK_MS = { first: 20, last: 500 };

const job = JSON.parse(process.argv[2]) as Job;
const { pid, expected } = job;
const birth = birthOf(pid);
const isAlive = (): boolean => isRunning(pid) && birthOf(pid) === birth;
const tell = (told: Told): void => void process.stdout.write(`${JSON.stringify(told)}\n`);

/** Undefined if the target ends first. */
async function opened(): Promise<Inspector | undefined> {
  const known = new Set(listeners(pid)?.map(addressOf));
  // This sends SIGUSR1, and does its like on Windows.
  (process as unknown as { _debugProcess(pid: number): void })._debugProcess(pid);
  for (let ms = LOOK_MS.first; isAlive(); ms = Math.min(LOOK_MS.last, 1.1 * ms)) {
    const own = listeners(pid);
    for (const listener of (own ?? [expected]).filter((each) => !known.has(addressOf(each)))) {
      const url = await inspectorAt(reachable(listener));
      if (url) return { ...listener, url };
      if (url === null && own) {
        known.add(addressOf(listener));
        tell({ inspector: listener });
      }
    }
    await delay(ms);
  }
  return undefined;
}

/** An inspector that is opened again has another URL. */
async function close(inspector: Inspector): Promise<void> {
  // One that does not answer may be that of a process which is stopped for now.
  while (isAlive() && [null, inspector.url].includes((await inspectorAt(reachable(inspector))) as string)) {
    if (listeners(pid)?.every(({ port }) => port !== inspector.port)) return;
    const connection = await Connection.open(inspector.url).catch(() => undefined);
    await connection?.evaluate(CLOSE).catch(() => {});
    await connection?.close();
    await delay(connection ? LOOK_MS.first : LOOK_MS.last);
  }
}

async function guard(): Promise<void> {
  process.stdout.on('error', () => {});
  const word = text(process.stdin).catch(() => '');
  const inspector = job.open ?? (await opened());
  if (!inspector) return;
  tell({ inspector });
  if (!isLoopback(inspector) || (await Promise.race([word, ended()])) === '') await close(inspector);
}

async function ended(): Promise<void> {
  while (isAlive()) await delay(LOOK_MS.last);
}

guard()
  .catch((error: unknown) => tell({ error: causeOf(error) }))
  .finally(() => process.stdout.write('', () => process.exit()));
