// A shell that sleeps beside the process that this one stands in for, and does two things that this process cannot. It tells whether a
// signal went to the whole group, as Ctrl-C does, so that the child is not sent it twice. And it outlives a SIGKILL.
//
// Only Linux has one. Elsewhere, and in a container with no shell, a terminal's signals are taken to have gone to the group.

import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { WATCHDOG_SHELL } from '../../system/linux.js';
import { STOP_SIGNALS } from '../../system/processes.js';

export const PASSED_ON = [...STOP_SIGNALS, 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM'].filter(
  (name) => name in constants.signals,
);

/** How far apart this process and the shell may be sent one signal. */
const TOGETHER_MS = 100;
/** How long a busy machine may keep the shell from answering. */
const PATIENCE_MS = 5000;

const SCRIPT = `
  for name in ${PASSED_ON.map((name) => name.slice(3)).join(' ')}; do trap "caught=1; echo SIG$name" $name; done
  while :; do
    caught=
    if read -r line; then
      if [ -n "$line" ]; then pid=$line; else echo awake; fi
    elif [ -z "$caught" ]; then break; fi
  done
  [ -z "$pid" ] || exec "$@" "$pid" >/dev/null`;

/** On Windows, there are only the signals that a console sends to all its processes. */
function comesFromTerminal(signal: string): boolean {
  return process.platform === 'win32' || (/^SIG(INT|QUIT)$/.test(signal) && [0, 1, 2].some(isatty));
}

export class Watchdog {
  private readonly shell?: ChildProcess;
  /** The signals that the shell has just reported. */
  private readonly heard: string[] = [];
  private readonly waiting: (() => void)[] = [];

  /** If this process dies while a child is guarded, `lastWords` is run, with the child's id as its last argument. */
  constructor(lastWords: string[]) {
    if (!WATCHDOG_SHELL) return;
    const shell = spawn(WATCHDOG_SHELL, ['-c', SCRIPT, 'linetick', ...lastWords], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    shell.on('error', () => {});
    if (!shell.pid) return;
    this.shell = shell;
    shell.stdin?.on('error', () => {});
    shell.stdout?.on('data', (words: Buffer) => String(words).match(/\w+/g)?.forEach(this.hear, this));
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
    const until = performance.now() + TOGETHER_MS;
    while (!this.heard.includes(signal) && performance.now() < until) await delay(5);
    if (!this.heard.includes(signal)) await this.catchUp();
    return this.heard.includes(signal);
  }

  private hear(word: string): void {
    if (word === 'awake') return this.waiting.shift()?.();
    this.heard.push(word);
    // A timer can fire before Node has delivered a signal that came long ago. An immediate cannot.
    setTimeout(() => setImmediate(() => this.heard.shift()), TOGETHER_MS).unref();
  }

  /** The shell answers an empty line, and by then it has reported every signal that it was sent. */
  private catchUp(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MS);
      this.waiting.push(() => resolve(clearTimeout(timer)));
      if (!this.shell?.stdin?.writable) this.waiting.shift()!();
      else this.shell.stdin.write('\n');
    });
  }

  dismiss(): void {
    this.shell?.kill('SIGKILL');
  }
}
