// Work that a line has caused, and that goes on while the thread sleeps with no line on its stack.

import { statSync } from 'node:fs';
import type { ThreadRecording } from '../../analysis/recording.js';
import { addTo } from '../../profile/statistics.js';
import { Flag, POOL_THREADS } from '../runtime/layout.js';
import type { Load } from '../runtime/messages.js';
import { isFile } from '../../system/paths.js';

export class OffStack {
  loadingMs = 0;
  private readonly pool = new Map<number, number>();
  private readonly loads = new Map<string, Load & { bytes: number }>();

  constructor(private readonly flags: Int32Array) {}

  addLoad(load: Load): void {
    const { path } = load;
    if (!this.loads.has(path)) {
      this.loads.set(path, { ...load, bytes: isFile(path) ? statSync(path).size : 0 });
    }
  }

  /** Charges `ms` of sleep to such work. Returns the oldest site that it went to, or undefined if there is no such work. */
  charge(ms: number): number | undefined {
    const { flags } = this;
    if (flags[Flag.Loading] > 0) {
      this.loadingMs += ms;
      return 0;
    }
    if (flags[Flag.Pool] === 0) return undefined;
    const jobs = flags.slice(Flag.Pool, Flag.Pool + POOL_THREADS).filter((cell) => cell > 0);
    for (const cell of jobs) addTo(this.pool, cell - 1, ms / jobs.length);
    return jobs.length > 0 ? jobs[0] - 1 : undefined;
  }

  read(): Pick<ThreadRecording, 'pool' | 'loads'> {
    return { pool: [...this.pool], loads: [...this.loads.values()] };
  }
}
