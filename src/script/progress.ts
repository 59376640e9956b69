// A line on the terminal that shows how a long run is going. It is only drawn on an empty row, with the cursor
// left where it was, and the script's thread wipes it before each write.

import fs from 'node:fs';
import { Signal } from '../runtime/mail.js';
import { writeAll } from '../system/atomic-write.js';
import { printable } from '../report/printable.js';
import { duration } from '../report/numbers.js';
import { patch } from '../system/patch.js';
import { detectTerminal } from '../system/terminal.js';
import type { WatchedThread } from '../ticker/watched-thread.js';

const FIRST_AFTER_MS = 3000;
const REDRAW_MS = 500;
const WIPE = '\r\x1b[K';

const enum Row {
  Empty,
  Drawing,
  Drawn,
  /** The script is writing, or has left a prompt or half a line. */
  Taken,
  /** Something that we cannot follow may write to the terminal at any time. */
  Surrendered,
}

const { writeSync } = fs;

export function canShowProgress(): boolean {
  // A pager or `tee` at the end of a pipe writes to the terminal when it pleases.
  return detectTerminal(2).isTty && !fs.fstatSync(1).isFIFO() && !fs.fstatSync(1).isSocket();
}

/** Takes the row from the ticker, wiping it if need be. */
function take(signals: Int32Array, as: Row): void {
  for (;;) {
    const row: Row = Atomics.load(signals, Signal.Terminal);
    if (row === Row.Surrendered) return;
    if (row === Row.Drawing) {
      // The ticker may have been interrupted in mid-draw.
      if (Atomics.wait(signals, Signal.Terminal, row, 100) === 'timed-out') {
        signals[Signal.Terminal] = Row.Drawn;
      }
    } else if (Atomics.compareExchange(signals, Signal.Terminal, row, as) === (row as number)) {
      if (row === Row.Drawn) writeSync(2, WIPE);
      return;
    }
  }
}

function endsLine(chunk: unknown): boolean {
  if (typeof chunk === 'string') return chunk.endsWith('\n');
  return chunk instanceof Uint8Array && chunk.at(-1) === 0x0a;
}

/** For the main thread. */
export function yieldProgressToScript(signals: Int32Array): void {
  const writing = <T>(chunk: unknown, write: () => T): T => {
    take(signals, Row.Taken);
    const result = write();
    if (endsLine(chunk)) Atomics.compareExchange(signals, Signal.Terminal, Row.Taken, Row.Empty);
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
          if (applies(...args)) take(signals, Row.Surrendered);
          return original.apply(this, args) as unknown;
        },
    );
  const tty = process.getBuiltinModule('node:tty');
  const childProcess = process.getBuiltinModule('node:child_process');
  const isTerminal = (fd: unknown): boolean => (fd === 0 || fd === 1 || fd === 2) && tty.isatty(fd);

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
  surrenderBefore(childProcess.ChildProcess.prototype, 'spawn', sharesTerminal);
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
    surrenderBefore(childProcess, name, sharesTerminal);
  }
}

/** For the ticker. */
export class ProgressLine {
  private nextDrawMs = FIRST_AFTER_MS;

  constructor(
    private readonly signals: Int32Array,
    private readonly columns = 80,
  ) {}

  update(elapsedMs: number, threads: WatchedThread[]): void {
    const { signals } = this;
    if (elapsedMs < this.nextDrawMs) return;
    const [hottest] = threads
      .flatMap((thread) => thread.hottestSoFar() ?? [])
      .sort((a, b) => b.selfMs - a.selfMs);
    const detail = hottest
      ? ` · hottest so far ${hottest.path}:${hottest.line} (${duration(hottest.selfMs, 2)})`
      : '';
    const text = printable(`linetick ${Math.floor(elapsedMs / 1000)}s${detail}`).slice(0, this.columns - 1);
    const row: Row = signals[Signal.Terminal];
    const isFree = row === Row.Empty || row === Row.Drawn;
    if (!isFree || Atomics.compareExchange(signals, Signal.Terminal, row, Row.Drawing) !== (row as number)) {
      return;
    }
    this.nextDrawMs = elapsedMs + REDRAW_MS;
    try {
      // With wrapping off, the text stays on its row even if the window has shrunk.
      writeAll(2, [`${WIPE}\x1b[?7l${text}\x1b[?7h\r`]);
    } catch {
      // The terminal has gone.
    }
    Atomics.store(signals, Signal.Terminal, Row.Drawn);
    Atomics.notify(signals, Signal.Terminal);
  }

  close(): void {
    take(this.signals, Row.Surrendered);
  }
}
