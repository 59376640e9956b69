// The processes of a run talk through files in one folder, each named after a process id:
//
//   7.live, 7.done    it has joined the run, and is running or has ended; the second says when
//   7.lazy         it has no ticker yet, and so nothing to save
//   7.refused         it could not join; the file says why
//   7.failed          it could not save; the file says why
//   7.save, 7.saving  another process is about to kill it, and waits until it has saved
//   7.tty             it may write to the terminal
//   7.sibling         it reports too, as supervise/owner/siblings.ts explains
//   0.from            the moment that `--from` names has come; the file says when
//   <time>-7.json     its recording

import { attempt } from './attempt.js';
import { writeAtomically } from './atomic-write.js';
import { dateNow, existsSync, join, readFileSync, readdirSync, rmSync } from './pristine.js';
import { isRunning } from './processes.js';
import { sleep } from './sleep.js';

export type Mark =
  'live' | 'done' | 'lazy' | 'refused' | 'failed' | 'save' | 'saving' | 'tty' | 'sibling' | 'from';

/** In place of a process id, for a mark that is no one process's. */
export const WHOLE_RUN = 0;

const NOTICE_LIMIT_MS = 500;
/** Under `--memory`, saving includes a heap snapshot. */
const SAVE_LIMIT_MS = 45_000;

function markPath(folder: string, pid: number, mark: Mark): string {
  return join(folder, `${pid}.${mark}`);
}

export function hasMark(folder: string, pid: number, mark: Mark): boolean {
  return existsSync(markPath(folder, pid, mark));
}

/** Does nothing if the run is over, and its folder gone. */
export function setMark(folder: string, pid: number, mark: Mark, text = ''): void {
  attempt(() => writeAtomically(markPath(folder, pid, mark), [text]));
}

export function readMark(folder: string, pid: number, mark: Mark): string {
  return attempt(() => readFileSync(markPath(folder, pid, mark), 'utf8')) ?? '';
}

export function clearMark(folder: string, pid: number, mark: Mark): void {
  attempt(() => rmSync(markPath(folder, pid, mark), { force: true }));
}

export const namesIn = (folder: string): string[] => attempt(() => readdirSync(folder)) ?? [];

export function marked(folder: string, mark: Mark): number[] {
  return namesIn(folder)
    .filter((name) => name.endsWith(`.${mark}`))
    .map((name) => parseInt(name));
}

/** Has these processes save all that they have, and waits for that. `signal` is what they are about to be sent. */
export function askToSave(folder: string, pids: number[], signal = ''): void {
  const asked = pids.filter(
    (pid) => hasMark(folder, pid, 'live') && !hasMark(folder, pid, 'lazy') && isRunning(pid),
  );
  for (const pid of asked) setMark(folder, pid, 'save', signal);
  const start = dateNow();
  const isAwaited = (pid: number, mark: Mark, limitMs: number): boolean =>
    dateNow() - start < limitMs &&
    hasMark(folder, pid, mark) &&
    hasMark(folder, pid, 'live') &&
    isRunning(pid);
  for (const pid of asked) {
    while (isAwaited(pid, 'save', NOTICE_LIMIT_MS) || isAwaited(pid, 'saving', SAVE_LIMIT_MS)) sleep(1);
  }
}
