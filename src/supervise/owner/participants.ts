// The other processes of a run, as its owner sees them. participant.ts is their side.

import { attempt } from '../../system/attempt.js';
import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Recording } from '../../analysis/recording.js';
import { runFolderIn } from '../../run/loader/child-config.js';
import type { Note, NoteKind } from '../../profile/notes.js';
import { groupMembersWith } from '../../system/linux.js';
import { now } from '../../system/now.js';
import {
  WHOLE_RUN,
  askToSave,
  hasMark,
  marked,
  namesIn,
  readMark,
  type Mark,
} from '../../system/parts-folder.js';
import { isRunning, sendSignal } from '../../system/processes.js';

const PART = /^\d+-(\d+)\.json$/;
/** How long a process may take to obey a signal, and to vanish once it has been killed. */
const GRACE_MS = 2000;
const DYING_MS = 200;

export class Participants {
  private readonly known = new Map<string, { stamp: string; recording: Recording }>();

  constructor(readonly folder: string) {}

  /** The newest recording of each other process, oldest process first. */
  read(): { pid: number; recording: Recording }[] {
    const pidOf = (name: string): number => Number(PART.exec(name)![1]);
    const names = namesIn(this.folder).filter((name) => PART.test(name) && pidOf(name) !== process.pid);
    for (const name of names) {
      try {
        const path = join(this.folder, name);
        const { mtimeMs, size } = statSync(path);
        const stamp = `${mtimeMs} ${size}`;
        if (this.known.get(name)?.stamp === stamp) continue;
        this.known.set(name, { stamp, recording: JSON.parse(readFileSync(path, 'utf8')) as Recording });
      } catch {
        // The process's earlier checkpoint stands.
      }
    }
    return [...this.known.keys()].sort().map((name) => {
      const { recording } = this.known.get(name)!;
      const [main] = recording.threads;
      const doneAt = main.savingMs === undefined && Number(readMark(this.folder, pidOf(name), 'done'));
      if (doneAt) main.savingMs = Math.max(0, doneAt - recording.startedAt - main.breakdown.wallMs);
      return { pid: pidOf(name), recording };
    });
  }

  has(pid: number, mark: Mark): boolean {
    return hasMark(this.folder, pid, mark);
  }

  /** The other processes that have joined the run and not ended. */
  live(): number[] {
    return marked(this.folder, 'live').filter((pid) => pid !== process.pid && isRunning(pid));
  }

  /** Those of them that are meant to end with the run. */
  attached(): number[] {
    return this.live().filter((pid) => readMark(this.folder, pid, 'live') !== 'detached');
  }

  /** Those and, on Linux, all others in this group that carry the run's folder in their environment. */
  leftovers(): number[] {
    const others = groupMembersWith((environment) => runFolderIn(environment) === this.folder);
    return [...new Set([...this.attached(), ...others])].filter(
      (pid) => isRunning(pid) && !this.has(pid, 'sibling'),
    );
  }

  /** Sends the leftovers `first`, SIGTERM and SIGKILL in turn. `first` is undefined if they have already had it. */
  async stop(first: string | undefined): Promise<void> {
    for (const signal of new Set([first, 'SIGTERM', 'SIGKILL'])) {
      const pids = this.leftovers();
      if (signal) askToSave(this.folder, pids, signal);
      for (const pid of pids) if (signal) sendSignal(pid, signal);
      const until = now() + (signal === 'SIGKILL' ? DYING_MS : GRACE_MS);
      while (now() < until && this.leftovers().some((pid) => pids.includes(pid))) await delay(10);
    }
  }

  /** Why processes are missing from the profile. */
  absences(): Note[] {
    const notes = (mark: Mark, kind: NoteKind, words: string): Note[] =>
      marked(this.folder, mark).map((pid) => ({
        kind,
        text: `${words}: ${readMark(this.folder, pid, mark) || 'the disk is full'}`,
      }));
    return [
      ...notes('refused', 'unprofiled', 'A process ran unprofiled'),
      ...notes('failed', 'lost', 'Figures are missing, because a process cannot write its recording'),
    ];
  }

  hasAny(): boolean {
    return namesIn(this.folder).some((name) => !name.startsWith(`${WHOLE_RUN}.`));
  }

  remove(): void {
    attempt(() => rmSync(this.folder, { recursive: true, force: true, maxRetries: 3, retryDelay: 5 }));
  }
}
