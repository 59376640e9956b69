// Each process but the one that reports leaves its profile in the run's folder.

import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Note } from '../profile/notes.js';
import type { Profile } from '../profile/types.js';
import { marked, namesIn, readMark } from '../system/parts-folder.js';
import { isRunning } from '../system/processes.js';

const PART = /^\d+-(\d+)\.json$/;

export function partPath(folder: string): string {
  return join(folder, `${Date.now()}-${process.pid}.json`);
}

export class Parts {
  private readonly known = new Map<string, { mtimeMs: number; size: number; profile: Profile }>();

  constructor(readonly folder: string) {}

  /** The newest profile of each other process, oldest process first. */
  read(): { pid: number; profile: Profile }[] {
    for (const name of namesIn(this.folder).filter((each) => PART.test(each))) {
      try {
        const path = join(this.folder, name);
        const { mtimeMs, size } = statSync(path);
        const earlier = this.known.get(name);
        if (earlier?.mtimeMs !== mtimeMs || earlier.size !== size) {
          this.known.set(name, { mtimeMs, size, profile: JSON.parse(readFileSync(path, 'utf8')) as Profile });
        }
      } catch {
        // The process's earlier checkpoint stands.
      }
    }
    return [...this.known.keys()]
      .sort()
      .map((name) => ({ pid: Number(PART.exec(name)![1]), profile: this.known.get(name)!.profile }))
      .filter(({ pid }) => pid !== process.pid);
  }

  /** The other processes that have joined the run and not ended. */
  live(): number[] {
    return marked(this.folder, 'live').filter((pid) => pid !== process.pid && isRunning(pid));
  }

  /** Those of them that are meant to end with the run. */
  attached(): number[] {
    return this.live().filter((pid) => readMark(this.folder, pid, 'live') !== 'detached');
  }

  hasMembers(): boolean {
    return (['live', 'done', 'refused'] as const).some((mark) => marked(this.folder, mark).length > 0);
  }

  refusals(): Note[] {
    return marked(this.folder, 'refused').map((pid) => ({
      kind: 'unprofiled',
      text: `A process ran unprofiled: ${readMark(this.folder, pid, 'refused')}`,
    }));
  }

  remove(): void {
    try {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3, retryDelay: 5 });
    } catch {
      // The system clears its temporary folder in time.
    }
  }
}
