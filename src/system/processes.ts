// Other processes, and signals.

import { attempt } from './attempt.js';
import { isZombie } from './linux.js';
import { kill, osConstants } from './pristine.js';

/** The signals that ask a program to stop. SIGBREAK is Ctrl-Break on Windows. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'].filter(
  (name) => name in osConstants.signals,
);

/** False if the process has gone. */
export function sendSignal(pid: number, signal: string | number): boolean {
  return attempt(() => kill(pid, signal)) ?? false;
}

/** One that has died and has not been waited for does not count. */
export function isRunning(pid: number): boolean {
  return sendSignal(pid, 0) && !isZombie(pid);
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
