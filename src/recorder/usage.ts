import type { Usage } from '../profile/types.js';
import { ownTask, usageOf } from '../system/linux.js';

function less(usage: Usage, other: Partial<Usage>): Usage {
  const entries = Object.entries(usage).map(([key, value]: [string, number]) => [
    key,
    Math.max(0, value - (other[key as keyof Usage] ?? 0)),
  ]);
  return { ...(Object.fromEntries(entries) as Usage), peakMemoryBytes: usage.peakMemoryBytes };
}

function processUsage(): Usage {
  const usage = process.resourceUsage();
  return {
    cpuUserMs: usage.userCPUTime / 1000,
    cpuSystemMs: usage.systemCPUTime / 1000,
    peakMemoryBytes: usage.maxRSS * 1024,
    minorPageFaults: usage.minorPageFault,
    majorPageFaults: usage.majorPageFault,
    voluntaryContextSwitches: usage.voluntaryContextSwitches,
    involuntaryContextSwitches: usage.involuntaryContextSwitches,
    fsReads: usage.fsRead,
    fsWrites: usage.fsWrite,
  };
}

/** What the process has used since this was made. On Linux, the share of linetick's own threads is taken out. */
export class UsageMeter {
  /** The last usage that was read for each of our threads. The system forgets a thread's figures when it ends. */
  private readonly helpers = new Map<number, Partial<Usage>>([[ownTask(), {}]]);
  private before = this.total();

  addHelper(task: number): void {
    this.helpers.set(task, {});
  }

  restart(): void {
    this.before = this.total();
  }

  read(): Usage {
    return less(this.total(), this.before);
  }

  private total(): Usage {
    for (const [task, last] of this.helpers) this.helpers.set(task, usageOf(task) ?? last);
    return [...this.helpers.values()].reduce<Usage>(less, processUsage());
  }
}
