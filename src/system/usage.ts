import type { Usage } from '../profile/types.js';
import { resourceUsage } from './pristine.js';

export function less(usage: Usage, other: Partial<Usage>): Usage {
  const entries = Object.entries(usage).map(([key, value]: [string, number]) => [
    key,
    Math.max(0, value - (other[key as keyof Usage] ?? 0)),
  ]);
  return { ...(Object.fromEntries(entries) as Usage), peakMemoryBytes: usage.peakMemoryBytes };
}

export function processUsage(): Usage {
  const usage = resourceUsage();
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
