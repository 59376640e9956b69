// The script's half of the progress line: it is wiped before each write to the terminal.

import { Control } from '../runtime/messages.js';
import { Row, take } from '../runtime/terminal-row.js';
import { whenLoaded } from '../../system/built-ins.js';
import { patch } from '../../system/patch.js';
import { Atomics, isatty, liveModule } from '../../system/pristine.js';
import { beforeCalls } from './before-calls.js';

const isTerminal = (fd: unknown): boolean => (fd === 0 || fd === 1 || fd === 2) && isatty(fd);

/** Whether these are the options of a child that may get the terminal. */
function sharesTerminal(options?: { stdio?: unknown }): boolean {
  return [options?.stdio]
    .flat()
    .some((io) => io === 'inherit' || typeof io === 'number' || (typeof io === 'object' && io !== null));
}

function endsLine(chunk: unknown): boolean {
  if (typeof chunk === 'string') return chunk.endsWith('\n');
  return chunk instanceof Uint8Array && chunk.at(-1) === 0x0a;
}

export function yieldProgressToScript(control: Int32Array): void {
  const writing = <T>(chunk: unknown, write: () => T): T => {
    take(control, Row.Taken);
    const result = write();
    if (endsLine(chunk)) Atomics.compareExchange(control, Control.Terminal, Row.Taken, Row.Empty);
    return result;
  };
  const surrender = (): void => take(control, Row.Surrendered);
  const fs = liveModule('node:fs');
  const tty = liveModule('node:tty');

  patch(
    tty.WriteStream.prototype,
    'write',
    (write) =>
      function (this: unknown, ...args: unknown[]) {
        return writing(args[0], () => write.apply(this, args) as unknown);
      },
  );
  for (const name of ['writeSync', 'writeFileSync']) {
    patch(fs, name, (write) => (...args: unknown[]): unknown => {
      return isTerminal(args[0]) ? writing(args[1], (): unknown => write(...args)) : write(...args);
    });
  }
  for (const name of ['write', 'writev', 'read', 'readSync', 'readFileSync']) {
    beforeCalls(fs, name, (fd: unknown) => isTerminal(fd) && surrender());
  }
  beforeCalls(tty.ReadStream.prototype, '_read', surrender);
  whenLoaded('child_process', (childProcess) => {
    const beforeStart = (...args: object[]): unknown => args.some(sharesTerminal) && surrender();
    beforeCalls(childProcess.ChildProcess.prototype, 'spawn', beforeStart);
    for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
      beforeCalls(childProcess, name, beforeStart);
    }
  });
}
