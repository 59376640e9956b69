// A shell that sleeps beside the process that this one stands in for, and does two things that this process cannot. It tells whether a
// signal went to the whole group, as Ctrl-C does, so that the child is not sent it twice. And it outlives a SIGKILL.
//
// Only Linux has one. Elsewhere, and in a container with no shell, a terminal's signals are taken to have gone to the group.

import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { SENTINEL_SHELL } from '../system/linux.js';
import { STOP_SIGNALS } from '../system/processes.js';

export const PASSED_ON = [...STOP_SIGNALS, 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'].filter(
  (name) => name in constants.signals,
);

/** How far apart this process and the shell may hear of one signal. */
const TOGETHER_MS = 100;

const SCRIPT = `
  for name in ${PASSED_ON.map((name) => name.slice(3)).join(' ')}; do trap "caught=1; echo SIG$name" $name; done
  while :; do
    caught=
    if read -r line; then pid=$line; elif [ -z "$caught" ]; then break; fi
  done
  [ -z "$pid" ] || exec "$@" "$pid" >/dev/null`;

/** On Windows, there are only the signals that a console sends to all its processes. */
function comesFromTerminal(signal: string): boolean {
  return process.platform === 'win32' || (/^SIG(INT|QUIT)$/.test(signal) && [0, 1, 2].some(isatty));
}

export class Sentinel {
  private readonly shell?: ChildProcess;
  private readonly heardAt = new Map<string, number>();

  /** If this process dies while a child is guarded, `lastWords` is run, with the child's id as its last argument. */
  constructor(lastWords: string[]) {
    if (!SENTINEL_SHELL) return;
    const shell = spawn(SENTINEL_SHELL, ['-c', SCRIPT, 'linetick', ...lastWords], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    shell.on('error', () => {});
    if (!shell.pid) return;
    this.shell = shell;
    shell.stdin?.on('error', () => {});
    shell.stdout?.on('data', (names: Buffer) => {
      for (const name of String(names).split('\n')) this.heardAt.set(name, performance.now());
    });
    shell.unref();
    (shell.stdout as Socket | null)?.unref();
  }

  get isThere(): boolean {
    return this.shell !== undefined;
  }

  guard(pid: number): void {
    this.shell?.stdin?.write(`${pid}\n`);
  }

  /** For a signal that has just come. */
  async wentToGroup(signal: string): Promise<boolean> {
    if (!this.shell) return comesFromTerminal(signal);
    const at = performance.now();
    const wasHeard = (): boolean => Math.abs((this.heardAt.get(signal) ?? -Infinity) - at) <= TOGETHER_MS;
    while (!wasHeard() && performance.now() - at < TOGETHER_MS) await delay(5);
    return wasHeard();
  }

  dismiss(): void {
    this.shell?.kill('SIGKILL');
  }
}
