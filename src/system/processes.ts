// Other processes. Only Linux tells more about one than that it is there.

import { kill, osConstants, readFileSync } from './pristine.js';

/** A file of /proc, or undefined. */
export function procFile(pid: number | string, name: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return undefined;
  }
}

/** The fields of a process's `stat` that follow its name, so that its state is the first. */
export function procStat(pid: number | string): string[] | undefined {
  return procFile(pid, 'stat')
    ?.replace(/^.*\) /s, '')
    .split(' ');
}

/** False if the process has gone. */
export function sendSignal(pid: number, signal: string | number): boolean {
  try {
    return kill(pid, signal);
  } catch {
    return false;
  }
}

/** One that has died and has not been waited for does not count. */
export function isRunning(pid: number): boolean {
  return sendSignal(pid, 0) && procStat(pid)?.[0] !== 'Z';
}

export function signalName(signal: unknown): unknown {
  if (typeof signal !== 'number') return signal ?? 'SIGTERM';
  return Object.entries(osConstants.signals).find(([, number]) => number === signal)?.[0];
}

/** Whether a signal ends no Node process. */
export function isHarmless(signal: unknown): boolean {
  return (
    signal === 0 ||
    /^SIG(CONT|STOP|TSTP|TTIN|TTOU|WINCH|USR1|CHLD|PIPE|URG)$/.test(String(signalName(signal)))
  );
}

/** The system's number for the calling thread, or 0. */
export function ownTask(): number {
  return parseInt(procFile('thread-self', 'stat') ?? '0');
}
