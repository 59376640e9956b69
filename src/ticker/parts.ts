// A child process leaves its profile in a folder that the run's first process reads. Nobody waits for anybody.

import { readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Profile } from '../profile/types.js';

const PART = /^(\d+)-(\d+)-(attached|detached)\.json$/;

export function partPath(folder: string, isDetached?: boolean): string {
  return join(folder, `${Date.now()}-${process.pid}-${isDetached ? 'detached' : 'attached'}.json`);
}

export class Parts {
  private readonly known = new Map<string, { mtimeMs: number; size: number; profile: Profile }>();

  constructor(private readonly folder: string) {}

  /** The newest profile of each child, oldest child first. */
  read(): Profile[] {
    for (const name of this.names()) {
      if (this.known.has(name) && !this.isUnfinished(name)) continue;
      try {
        const path = join(this.folder, name);
        const { mtimeMs, size } = statSync(path);
        const earlier = this.known.get(name);
        if (earlier?.mtimeMs !== mtimeMs || earlier.size !== size) {
          this.known.set(name, { mtimeMs, size, profile: JSON.parse(readFileSync(path, 'utf8')) as Profile });
        }
      } catch {
        // The child's earlier checkpoint stands.
      }
    }
    return [...this.known.keys()].sort().map((name) => this.known.get(name)!.profile);
  }

  /** Stops the children that are still running, as Ctrl-C would have. Detached ones are meant to go on. */
  stopChildren(): void {
    for (const name of this.known.keys()) {
      const [, , pid, tie] = PART.exec(name)!;
      // A child that has stopped saving is dead, and its number may be another process's by now.
      const isAlive = this.isUnfinished(name) && Date.now() - this.known.get(name)!.mtimeMs < 3000;
      try {
        if (isAlive && tie === 'attached') process.kill(Number(pid));
      } catch {
        // It has just ended.
      }
    }
  }

  remove(): void {
    try {
      rmSync(this.folder, { recursive: true, force: true, maxRetries: 3, retryDelay: 5 });
    } catch {
      // The system clears its temporary folder in time.
    }
  }

  private isUnfinished(name: string): boolean {
    return this.known.get(name)!.profile.run.end === 'checkpoint';
  }

  private names(): string[] {
    const exists = statSync(this.folder, { throwIfNoEntry: false });
    return exists ? readdirSync(this.folder).filter((name) => PART.test(name)) : [];
  }
}
