// What every format says about the run as a whole.

import { scriptMs } from '../profile/combine.js';
import { deviation, mean } from '../profile/statistics.js';
import type { Run, Waits } from '../profile/types.js';
import { count, counted, duration, megabytes, percent } from './numbers.js';
import type { View } from './view.js';

const TICKS_TO_RANK = 100;

export function commandLine({ command }: Pick<Run, 'command'>): string {
  return command
    .map((word) => (/^[\w@%+=:,./~[\]-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}

export function endingOf({ end, exitCode, signal }: Pick<Run, 'end' | 'exitCode' | 'signal'>): string {
  if (end === 'exit') return `exit ${exitCode}`;
  if (end === 'error') return `uncaught error, exit ${exitCode}`;
  if (end === 'signal') return `stopped by ${signal ?? 'a signal'}`;
  return end === 'timeout' ? 'timed out' : 'checkpoint';
}

/** Where the time went, and how the run ended. */
export function headline({ profile, selfMs }: View): string[] {
  const { run, threads } = profile;
  const ifNotable = (name: string, ms: number): string[] =>
    ms >= run.wallMs / 50 ? [`${name} ${duration(ms)}`] : [];
  return [
    `wall ${duration(run.wallMs)}`,
    `in your code ${duration(selfMs)}${threads.length > 1 ? ` on ${threads.length} threads` : ''}`,
    `idle ${duration(run.idleMs)}`,
    ...ifNotable('outside your code', run.outsideMs),
    ...ifNotable('profiler', run.profilerMs),
    `cpu ${duration(run.cpuUserMs + run.cpuSystemMs)}`,
    `peak memory ${megabytes(run.peakMemoryBytes)}`,
    endingOf(run),
  ];
}

export function resources(run: Run): string[] {
  return [
    `user ${duration(run.cpuUserMs)}`,
    `system ${duration(run.cpuSystemMs)}`,
    counted(Math.round(run.minorPageFaults + run.majorPageFaults), 'page fault'),
    `${count(Math.round(run.voluntaryContextSwitches + run.involuntaryContextSwitches))} context switches`,
    `disk I/O ${count(Math.round(run.fsReads))} in, ${count(Math.round(run.fsWrites))} out`,
  ];
}

export function spread(values: number[]): string {
  const range = `${duration(Math.min(...values))} to ${duration(Math.max(...values))}`;
  return `${duration(mean(values))} ± ${duration(deviation(values), 2)}, from ${range}`;
}

export function overlap({ count: waits, peak }: Waits): string {
  if (waits <= 1) return counted(waits, 'wait');
  return `${count(waits)} ${peak > 1 ? `waits, ${count(peak)} at once` : 'waits, one by one'}`;
}

/** What a reader must know before trusting the figures. */
export function remarks(view: View): string[] {
  const { run, notes, noteKinds, threads } = view.profile;
  const remarks = [...notes];
  if (view.files.length === 0) {
    if (!noteKinds?.includes('nothing'))
      remarks.push('Nothing was profiled: the script is empty, ignored or excluded.');
  } else if (view.options.lines !== undefined && view.rows.length === 0) {
    remarks.push(`--lines ${view.options.lines} matches no statement.`);
  }

  const mainSelfMs = threads[0]?.selfMs ?? view.selfMs;
  if (run.probeMs > mainSelfMs && run.probeMs > scriptMs(run) / 2) {
    const share = percent(run.probeMs / run.wallMs);
    remarks.push(
      `Probes took ${share} of this run, so its times are distorted. --clock tick bends them far less.`,
    );
  }
  if (run.clock === 'tick' && run.ticks < TICKS_TO_RANK && view.rows.length > 1 && !view.isWaitBound) {
    remarks.push(
      `Your code ran for ${counted(run.ticks, 'tick')}, too few to rank lines with confidence. Hits are exact; give it more work, or try --clock exact.`,
    );
  }
  if (run.combined) {
    const { as, scriptMs: times } = run.combined;
    remarks.push(
      `Figures are the ${as} of ${times.length} runs. Without the profiler's time, one took ${spread(times)}.`,
    );
  }
  const at = run.stoppedAt && `${run.stoppedAt.path}:${run.stoppedAt.line}`;
  if (run.end === 'checkpoint') {
    remarks.push(`This checkpoint was saved before the run ended${at ? `, while it was on ${at}` : ''}.`);
  } else if (at) remarks.push(`Stopped on ${at}.`);
  return remarks;
}
