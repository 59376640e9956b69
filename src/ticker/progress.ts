// A line on the terminal that shows how a long run is going. It is only drawn on an empty row, with the cursor
// left where it was.

import { duration } from '../report/numbers.js';
import { printable } from '../report/printable.js';
import { Signal } from '../runtime/mail.js';
import { Row, WIPE, take } from '../runtime/terminal-row.js';
import { writeAll } from '../system/atomic-write.js';
import type { WatchedThread } from './watched-thread.js';

const FIRST_AFTER_MS = 3000;
const REDRAW_MS = 500;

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
