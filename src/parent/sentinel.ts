// A shell that sleeps beside a supervised process, and does two things that this process cannot. It tells whether a
// signal went to the whole group, as Ctrl-C does, so that the child is not sent it twice. And it outlives a SIGKILL.

import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';

export const PASSED_ON = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'] as const;

/** How far apart this process and the shell may hear of one signal. */
const TOGETHER_MS = 100;

const SCRIPT = `
  for name in ${PASSED_ON.map((name) => name.slice(3)).join(' ')}; do trap "caught=1; echo SIG$name" $name; done
  while :; do
    caught=
    if read -r line; then pid=$line; elif [ -z "$caught" ]; then break; fi
  done
  [ -z "$pid" ] || exec "$@" "$pid" >/dev/null`;

export class Sentinel {
  private readonly shell?: ChildProcess;
  private readonly heardAt = new Map<string, number>();

  /** If this process dies while a child is guarded, `lastWords` is run, with the child's id as its last argument. */
  constructor(lastWords: string[]) {
    if (process.platform === 'win32') return;
    const shell = spawn('/bin/sh', ['-c', SCRIPT, 'linetick', ...lastWords], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.shell = shell.on('error', () => {});
    shell.stdin?.on('error', () => {});
    shell.stdout?.on('data', (names: Buffer) => {
      for (const name of String(names).split('\n')) this.heardAt.set(name, performance.now());
    });
    shell.unref();
    (shell.stdout as Socket | null)?.unref();
  }

  guard(pid: number): void {
    this.shell?.stdin?.write(`${pid}\n`);
  }

  /** For a signal that has just come. On Windows, there are only those that a console sends to all. */
  async wentToGroup(signal: string): Promise<boolean> {
    const at = performance.now();
    const wasHeard = (): boolean => Math.abs((this.heardAt.get(signal) ?? -Infinity) - at) <= TOGETHER_MS;
    while (this.shell && !wasHeard() && performance.now() - at < TOGETHER_MS) await delay(5);
    return !this.shell || wasHeard();
  }

  dismiss(): void {
    this.shell?.kill('SIGKILL');
  }
}
