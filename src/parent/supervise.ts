// Runs another process in this one's place: with its terminal, its open files and its signals.

import type CrossSpawn from 'cross-spawn';
import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { UserError, causeOf } from '../profile/errors.js';
import { STAND_IN_VARIABLE } from '../output/request.js';
import { SENTINEL_SHELL } from '../system/linux.js';
import { EXTRA_DESCRIPTORS } from './descriptors.js';
import { PASSED_ON, Sentinel } from './sentinel.js';

export interface Exit {
  exitCode: number | null;
  signal?: string;
}

export interface Supervision extends Pick<SpawnOptions, 'env' | 'argv0'> {
  /** Where the child's output goes. */
  stdout?: number;
  onStart?: (child: ChildProcess) => void;
  /** Called for each signal that comes, before the child is sent it. */
  onSignal?: (signal: NodeJS.Signals, wentToGroup: boolean) => void;
  /** Called if one of them asks this process to stop. */
  onStop?: () => void;
  /** See Sentinel. By default the child is killed as this process was. */
  lastWords?: string[];
  /** Whether the child is linetick too. If there is no sentinel, such a child watches this process and dies with it. */
  isOurs?: boolean;
}

export const ASKS_TO_STOP = /^SIG(INT|TERM|HUP|QUIT)$/;

export async function supervise(file: string, args: string[], options: Supervision = {}): Promise<Exit> {
  const {
    onStart,
    onSignal,
    onStop,
    stdout = 1,
    lastWords = [SENTINEL_SHELL!, '-c', 'kill -KILL "$0" 2>/dev/null'],
    isOurs,
    ...rest
  } = options;
  const stdio = Array.from({ length: Math.max(2, ...EXTRA_DESCRIPTORS) + 1 }, (_, fd) =>
    fd < 3 || EXTRA_DESCRIPTORS.includes(fd) ? fd : 'ignore',
  );
  stdio[1] = stdout;
  // Only a shell can start a batch file, and its arguments need that shell's quoting.
  const start = process.platform === 'win32' ? (require('cross-spawn') as typeof CrossSpawn) : spawn;
  const sentinel = new Sentinel(lastWords);
  // On Windows, libuv ends a child with its parent anyway.
  if (isOurs && !sentinel.isThere && process.platform !== 'win32') {
    rest.env = { ...process.env, [STAND_IN_VARIABLE]: String(process.pid) };
  }
  const pending: Promise<void>[] = [];
  let child: ChildProcess | undefined;
  const passOn = (signal: NodeJS.Signals): void =>
    void pending.push(
      sentinel.wentToGroup(signal).then((wentToGroup) => {
        onSignal?.(signal, wentToGroup);
        if (ASKS_TO_STOP.test(signal)) onStop?.();
        if (!wentToGroup) child?.kill(signal);
      }),
    );
  const signals = PASSED_ON.filter((signal) => signal in constants.signals);
  for (const signal of signals) process.on(signal, passOn);
  try {
    child = start(file, args, { ...rest, stdio });
    if (child.pid) sentinel.guard(child.pid);
    onStart?.(child);
    const [exitCode, signal] = (await once(child, 'exit')) as [number | null, string | null];
    await Promise.all(pending);
    return { exitCode, signal: signal ?? undefined };
  } catch (error) {
    throw new UserError(`cannot run ${options.argv0 ?? file}: ${causeOf(error)}`);
  } finally {
    sentinel.dismiss();
    for (const signal of signals) process.off(signal, passOn);
  }
}

/** Ends this process as the child ended, or else with `status`. */
export function exitLike({ exitCode, signal }: Exit, status = 0): void {
  process.exitCode = signal ? 128 + constants.signals[signal as NodeJS.Signals] : exitCode || status;
  // Raising these two would not end this process: Node starts its debugger on SIGUSR1, and ignores SIGPIPE.
  if (signal && signal !== 'SIGUSR1' && signal !== 'SIGPIPE') process.kill(process.pid, signal);
}
