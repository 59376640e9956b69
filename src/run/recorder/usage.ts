import type { Usage } from '../../profile/types.js';
import { usageOf } from '../../system/linux.js';
import { less, processUsage } from '../../system/usage.js';

/** What the process has used since this was made. On Linux, the share of linetick's own threads is taken out. */
export class UsageMeter {
  /** The last usage that was read for each of our threads. The system forgets a thread's figures when it ends. */
  private readonly helpers = new Map<number, Partial<Usage>>();
  private before = this.total();

  addHelper(task: number): void {
    this.helpers.set(task, {});
  }

  restart(before = this.total()): void {
    this.before = before;
  }

  read(): Usage {
    return less(this.total(), this.before);
  }

  private total(): Usage {
    for (const [task, last] of this.helpers) this.helpers.set(task, usageOf(task) ?? last);
    return [...this.helpers.values()].reduce<Usage>(less, processUsage());
  }
}
