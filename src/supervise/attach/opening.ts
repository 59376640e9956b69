// Opens a process's inspector, by way of guard.ts, which sees to it that it is closed again.

import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { warn } from '../../report/output/print.js';
import { OWN_CODE } from '../../system/paths.js';
import { isRunning } from '../../system/processes.js';
import type { Inspector } from './connection.js';
import type { Job, Told } from './guard.js';
import { addressOf, isLoopback, type Listener } from './listeners.js';

const OPEN_LIMIT_MS = 10_000;
const CLOSE_LIMIT_MS = 5000;

export class Guard {
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private readonly exited: Promise<unknown>;
  private readonly found: Promise<Inspector | undefined>;
  /** The last listener that has appeared. */
  private listener?: Listener;

  constructor(private readonly job: Job) {
    // In a session of its own, no signal to our group or our terminal reaches it.
    this.child = spawn(process.execPath, [join(OWN_CODE, 'supervise/attach/guard.js'), JSON.stringify(job)], {
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'pipe', 'ignore'],
      env: { ...process.env, NODE_OPTIONS: '' },
    });
    this.child.stdin.on('error', () => {});
    this.exited = once(this.child, 'close');
    this.found = this.listen();
    this.found.catch(() => {});
  }

  get pid(): number {
    return this.child.pid!;
  }

  /** Throws if none opens before the limit, or before `stopped` settles. */
  async inspector(stopped: Promise<unknown>): Promise<Inspector> {
    const late = Promise.race([stopped, delay(OPEN_LIMIT_MS, undefined, { ref: false })]).then(
      () => undefined,
    );
    const inspector = await Promise.race([this.found, late]);
    if (inspector && isLoopback(inspector)) return inspector;
    if (inspector) {
      throw new Error(
        `its inspector listens on ${addressOf(inspector)}, where other machines could run code in it`,
      );
    }
    if (!isRunning(this.job.pid)) {
      throw new Error('it ended when it got our SIGUSR1, which it may handle by itself');
    }
    throw new Error(
      'no inspector opened. It may be stuck in a system call, handle SIGUSR1 itself, or have one open already, whose port --port names',
    );
  }

  /** Leaves the inspector to another guard. */
  dismiss(): void {
    this.child.stdin.write('leave');
  }

  /** Has the inspector closed, and says so if that is still to come. Returns whether one is known to be open. */
  async close(): Promise<boolean> {
    const { child, listener, job } = this;
    child.stdin.end();
    const limitMs = listener ? CLOSE_LIMIT_MS : 0;
    const isDone = await Promise.race([this.exited, delay(limitMs, false, { ref: false })]);
    child.stdout.destroy();
    child.unref();
    if (!isRunning(job.pid) || (isDone && child.exitCode === 0)) return false;
    if (!listener) warn(`if ${job.pid} opens its inspector later, our process ${this.pid} will close it`);
    else {
      const later = isDone ? '' : ` Our process ${this.pid} goes on trying to close it.`;
      warn(
        `WARNING: the inspector of ${job.pid} IS STILL OPEN on ${addressOf(listener)}, and anyone who reaches it can run code there.${later}`,
      );
    }
    return listener !== undefined;
  }

  private async listen(): Promise<Inspector | undefined> {
    for await (const line of createInterface(this.child.stdout)) {
      const told = JSON.parse(line) as Told;
      if ('error' in told) throw new Error(told.error);
      this.listener = told.inspector;
      if (told.inspector.url) {
        setImmediate(() => this.child.stdout.resume());
        return told.inspector as Inspector;
      }
    }
    return undefined;
  }
}
