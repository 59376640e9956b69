// What every format says about the run as a whole.

import { bytes, count, counted, duration, megabytes, percent } from '../../profile/numbers.js';
import { withoutSecrets } from '../../profile/secrets.js';
import { deviation, mean } from '../../profile/statistics.js';
import type { Profile, Run } from '../../profile/types.js';
import type { View } from './view.js';

export function commandLine({ command }: Pick<Run, 'command'>): string {
  // Profiles of earlier releases hold their secrets.
  return withoutSecrets(command)
    .map((word) => (/^([\w@%+=:,./~[\]-]|\*{3})+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}

export function endingOf({ end, exitCode, signal }: Pick<Run, 'end' | 'exitCode' | 'signal'>): string {
  if (end === 'exit') return `exit ${exitCode}`;
  if (end === 'error') return `uncaught error, exit ${exitCode}`;
  if (end === 'signal') return `stopped by ${signal ?? 'a signal'}`;
  return end === 'timeout' ? 'timed out' : 'checkpoint';
}

/** Whether far more processor time was used than the run's threads account for, as by an addon on the thread pool. */
export function isBusyElsewhere({ profile: { run }, wholeMs, idleMs }: View): boolean {
  const workMs = wholeMs - idleMs + run.profilerMs;
  return idleMs > 100 && run.cpuUserMs + run.cpuSystemMs > 2 * workMs + 0.6 * idleMs;
}

/** The run in a few facts. Given `width`, the least important are left out until they fit on one line. */
export function headline(view: View, width = Infinity): string[] {
  const { run } = view.profile;
  const ifNotable = (name: string, ms = 0): string =>
    view.share(ms) >= 0.02 ? `${name} ${percent(view.share(ms))}` : '';
  const ifOurs = (text: string): string => (run.origin ? '' : text);
  const facts: [text: string, importance: number][] = [
    [`wall ${duration(run.wallMs)}`, 6],
    [ifOurs(`cpu ${duration(run.cpuUserMs + run.cpuSystemMs)}`), 2],
    [ifNotable(isBusyElsewhere(view) ? 'waiting on native threads' : 'idle', view.idleMs), 3],
    [ifNotable('garbage collection', run.gcMs), 4],
    [ifOurs(`peak memory ${megabytes(run.peakMemoryBytes)}`), 1],
    [ifOurs(endingOf(run)) || 'sampled', 6],
  ];
  const from = (least: number): string[] =>
    facts.flatMap(([text, importance]) => (text && importance > least ? text : []));
  return from([0, 1, 2, 3].find((least) => from(least).join(' · ').length <= width) ?? 4);
}

/** The breakdown of the main thread, and what the system counted. */
export function resources({ run }: Profile): string[] {
  const disk = (amount: number): string =>
    run.platform.startsWith('linux') ? bytes(amount * 512) : counted(Math.round(amount), 'operation');
  const breakdown = [`idle ${duration(run.idleMs)}`, `outside your code ${duration(run.outsideMs)}`];
  if (run.origin) return breakdown;
  return [
    ...breakdown,
    `profiler ${duration(run.profilerMs)}`,
    `user cpu ${duration(run.cpuUserMs)}`,
    `system cpu ${duration(run.cpuSystemMs)}`,
    `peak memory ${megabytes(run.peakMemoryBytes)}`,
    counted(Math.round(run.minorPageFaults + run.majorPageFaults), 'page fault'),
    `${count(Math.round(run.voluntaryContextSwitches + run.involuntaryContextSwitches))} context switches`,
    `disk read ${disk(run.fsReads)}`,
    `disk written ${disk(run.fsWrites)}`,
  ];
}

export function spread(values: number[]): string {
  const range = `${duration(Math.min(...values))} to ${duration(Math.max(...values))}`;
  return `${duration(mean(values))} ± ${duration(deviation(values), 2)}, from ${range}`;
}
