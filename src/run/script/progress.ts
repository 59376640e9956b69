// The script's half of the progress line: it is wiped before each write to the terminal.

import { Control } from '../runtime/messages.js';
import { Row, take } from '../runtime/terminal-row.js';
import { whenLoaded } from '../../system/built-ins.js';
import { patch } from '../../system/patch.js';
import { Atomics, isatty, liveModule } from '../../system/pristine.js';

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
  const surrenderBefore = (
    owner: object,
    name: string,
    applies: (...args: never[]) => boolean = () => true,
  ): void =>
    patch(
      owner,
      name,
      (original) =>
        function (this: unknown, ...args: never[]) {
          if (applies(...args)) take(control, Row.Surrendered);
          return original.apply(this, args) as unknown;
        },
    );
  const fs = liveModule('node:fs');
  const tty = liveModule('node:tty');
  const isTerminal = (fd: unknown): boolean => (fd === 0 || fd === 1 || fd === 2) && isatty(fd);

  patch(
    tty.WriteStream.prototype,
    'write',
    (write) =>
      function (this: unknown, ...args: unknown[]) {
        return writing(args[0], () => write.apply(this, args) as unknown);
      },
  );
  for (const name of ['writeSync', 'writeFileSync']) {
    patch(
      fs,
      name,
      (write) =>
        (...args: unknown[]) =>
          isTerminal(args[0])
            ? writing(args[1], () => write(...args) as unknown)
            : (write(...args) as unknown),
    );
  }
  for (const name of ['write', 'writev', 'read', 'readSync', 'readFileSync']) {
    surrenderBefore(fs, name, isTerminal);
  }
  surrenderBefore(tty.ReadStream.prototype, '_read');
  const sharesTerminal = (...args: ({ stdio?: unknown } | undefined)[]): boolean =>
    args.some((options) =>
      [options?.stdio]
        .flat()
        .some((io) => io === 'inherit' || typeof io === 'number' || (typeof io === 'object' && io !== null)),
    );
  whenLoaded('child_process', (childProcess) => {
    surrenderBefore(childProcess.ChildProcess.prototype, 'spawn', sharesTerminal);
    for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
      surrenderBefore(childProcess, name, sharesTerminal);
    }
  });
}
