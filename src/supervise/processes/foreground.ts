// Runs another process in this one's place: with its terminal, its open files and its signals.

import type CrossSpawn from 'cross-spawn';
import { spawn, type ChildProcess, type IOType, type SpawnOptions } from 'node:child_process';
import { pipeline, type Readable } from 'node:stream';
import { once } from 'node:events';
import { constants } from 'node:os';
import { UserError, causeOf } from '../../profile/errors.js';
import { LAUNCHER_VARIABLE } from '../../report/output/request.js';
import { WATCHDOG_SHELL } from '../../system/linux.js';
import { EXTRA_DESCRIPTORS } from './descriptors.js';
import { PASSED_ON, Watchdog } from './watchdog.js';

export interface Exit {
  exitCode: number | null;
  signal?: string;
}

export interface Foreground extends Pick<SpawnOptions, 'env' | 'argv0'> {
  /** Where the child's input comes from, and where its output goes. */
  stdin?: number | Readable;
  stdout?: number;
  stderr?: number;
  onStart?: (child: ChildProcess) => void;
  /** Called for each signal that comes, before the child is sent it. */
  onSignal?: (signal: NodeJS.Signals, wentToGroup: boolean) => void;
  /** Called if one of them asks this process to stop. */
  onStop?: () => void;
  /** Called with the child's id as it starts. The function that it returns is called when the child has ended. */
  watch?: (pid: number) => () => void;
  /** See Watchdog. By default the child is killed as this process was. */
  lastWords?: string[];
  /** Whether the child is linetick too. If there is no watchdog, such a child watches this process and dies with it. */
  isOurs?: boolean;
}

/** What differs between the runs of a series. */
export type Turn = Pick<Foreground, 'onStop' | 'watch' | 'stdin' | 'stdout' | 'stderr'>;

export const ASKS_TO_STOP = /^SIG(INT|TERM|HUP|QUIT|BREAK)$/;

/** The environment for a linetick process that is to die with this one. On Windows, libuv sees to that. */
export function dyingWithThis(env = process.env): NodeJS.ProcessEnv {
  return process.platform === 'win32' ? env : { ...env, [LAUNCHER_VARIABLE]: String(process.pid) };
}

export async function exitOf(child: ChildProcess): Promise<Exit> {
  const [exitCode, signal] = (await once(child, 'exit')) as [number | null, string | null];
  return { exitCode, signal: signal ?? undefined };
}

export async function runInForeground(file: string, args: string[], options: Foreground = {}): Promise<Exit> {
  const {
    onStart,
    onSignal,
    onStop,
    watch,
    stdin = 0,
    stdout = 1,
    stderr = 2,
    lastWords = [WATCHDOG_SHELL!, '-c', 'kill -KILL "$0" 2>/dev/null'],
    isOurs,
    ...rest
  } = options;
  const stdio = Array.from<unknown, IOType | number>(
    { length: Math.max(2, ...EXTRA_DESCRIPTORS) + 1 },
    (_, fd) => (fd < 3 || EXTRA_DESCRIPTORS.includes(fd) ? fd : 'ignore'),
  );
  stdio.splice(0, 3, typeof stdin === 'number' ? stdin : 'pipe', stdout, stderr);
  // Only a shell can start a batch file, and its arguments need that shell's quoting.
  const start = process.platform === 'win32' ? (require('cross-spawn') as typeof CrossSpawn) : spawn;
  // That shell would get the name in place of its own.
  if (/\.(cmd|bat)$/i.test(file)) delete rest.argv0;
  const watchdog = new Watchdog(lastWords);
  if (isOurs && !watchdog.isThere) rest.env = dyingWithThis();
  const pending: Promise<void>[] = [];
  let child: ChildProcess | undefined;
  const passOn = (signal: NodeJS.Signals): void =>
    void pending.push(
      watchdog.wentToGroup(signal).then((wentToGroup) => {
        onSignal?.(signal, wentToGroup);
        if (ASKS_TO_STOP.test(signal)) onStop?.();
        if (!wentToGroup) child?.kill(signal);
      }),
    );
  for (const signal of PASSED_ON) process.on(signal, passOn);
  try {
    child = start(file, args, { ...rest, stdio });
    if (child.pid) watchdog.guard(child.pid);
    if (child.pid && watch) child.on('exit', watch(child.pid));
    // The child need not read all of it.
    if (typeof stdin !== 'number') pipeline(stdin, child.stdin!, () => {});
    onStart?.(child);
    const exit = await exitOf(child);
    await Promise.all(pending);
    return exit;
  } catch (error) {
    throw new UserError(`cannot run ${options.argv0 ?? file}: ${causeOf(error)}`);
  } finally {
    watchdog.dismiss();
    for (const signal of PASSED_ON) process.off(signal, passOn);
  }
}

/** Ends this process as the child ended, or else with `status`. */
export function exitLike({ exitCode, signal }: Exit, status = 0): void {
  process.exitCode = signal ? 128 + constants.signals[signal as NodeJS.Signals] : exitCode || status;
  // Raising these two would not end this process: Node starts its debugger on SIGUSR1, and ignores SIGPIPE.
  if (signal && signal !== 'SIGUSR1' && signal !== 'SIGPIPE') process.kill(process.pid, signal);
}
