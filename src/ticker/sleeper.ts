import { closeSync, openSync, readSync } from 'node:fs';

/** Tells whether another thread is asleep, cheaply enough for every tick. Only Linux can; elsewhere it says yes. */
export class Sleeper {
  private readonly fd?: number;
  private readonly start = Buffer.alloc(64);

  constructor(task: string) {
    try {
      this.fd = openSync(`/proc/${task}/stat`, 'r');
    } catch {
      // V8's sampler will tell what was work.
    }
  }

  isAsleep(): boolean {
    try {
      if (this.fd === undefined) return true;
      const length = readSync(this.fd, this.start, 0, this.start.length, 0);
      // The state follows the name, which is in parentheses.
      return this.start[this.start.lastIndexOf(')', length - 1) + 2] === 'S'.charCodeAt(0);
    } catch {
      return true;
    }
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
  }
}
