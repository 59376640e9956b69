import type { Usage } from '../profile/types.js';
import { procFile, procStat } from '../system/processes.js';

const MS_PER_JIFFY = 10;

/** What the calling thread has used. Only Linux tells; elsewhere the ticker's share stays in the totals. */
function ownUsage(): Partial<Usage> {
  try {
    const stat = procStat('thread-self')!.map(Number);
    const status = procFile('thread-self', 'status')!;
    const switches = (name: string): number =>
      Number(new RegExp(`^${name}_ctxt_switches:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0);
    return {
      minorPageFaults: stat[7],
      cpuUserMs: stat[11] * MS_PER_JIFFY,
      cpuSystemMs: stat[12] * MS_PER_JIFFY,
      voluntaryContextSwitches: switches('voluntary'),
      involuntaryContextSwitches: switches('nonvoluntary'),
    };
  } catch {
    return {};
  }
}

function less(usage: Usage, other: Partial<Usage>): Usage {
  const entries = Object.entries(usage).map(([key, value]: [string, number]) => [
    key,
    Math.max(0, value - (other[key as keyof Usage] ?? 0)),
  ]);
  return { ...(Object.fromEntries(entries) as Usage), peakMemoryBytes: usage.peakMemoryBytes };
}

function scriptUsage(): Usage {
  const usage = process.resourceUsage();
  const whole: Usage = {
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
  return less(whole, ownUsage());
}

/** For the ticker. Returns a function that gives what the rest of the process has used since this call. */
export function meterUsage(): () => Usage {
  const before = scriptUsage();
  return () => less(scriptUsage(), before);
}
