import type { Usage } from '../profile/types.js';
import { procFile, procStat } from '../system/processes.js';

const MS_PER_JIFFY = 10;

const BLOCK_BYTES = 512;

/** What one thread has used. Only Linux tells; elsewhere our own threads' share stays in the totals. */
function usageOf(task: string): Partial<Usage> | undefined {
  const stat = procStat(task)?.map(Number);
  if (!stat) return undefined;
  const counters = `${procFile(task, 'status')}\n${procFile(task, 'io')}`;
  const counter = (name: string): number =>
    Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(counters)?.[1] ?? 0);
  return {
    minorPageFaults: stat[7],
    majorPageFaults: stat[9],
    cpuUserMs: stat[11] * MS_PER_JIFFY,
    cpuSystemMs: stat[12] * MS_PER_JIFFY,
    voluntaryContextSwitches: counter('voluntary_ctxt_switches'),
    involuntaryContextSwitches: counter('nonvoluntary_ctxt_switches'),
    fsReads: Math.floor(counter('read_bytes') / BLOCK_BYTES),
    fsWrites: Math.floor(counter('write_bytes') / BLOCK_BYTES),
  };
}

/** How long a thread has been ready to run with no core to run on. */
export function starvedMsOf(task: string): number | undefined {
  const nanoseconds = procFile(task, 'schedstat')?.split(' ')[1];
  return nanoseconds === undefined ? undefined : Number(nanoseconds) / 1e6;
}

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

/** What the process has used since this was made, less linetick's own threads: their checkpoints and rewriting. */
export class UsageMeter {
  /** The last that was known of each, since a thread's figures go with it. */
  private readonly helpers = new Map<string, Partial<Usage>>([['thread-self', {}]]);
  private before = this.total();

  addHelper(task: string): void {
    this.helpers.set(`self/task/${task}`, {});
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
