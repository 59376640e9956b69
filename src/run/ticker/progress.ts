// A line on the terminal that shows how a long run is going. It is only drawn on an empty row, with the cursor
// left where it was.

import { duration } from '../../profile/numbers.js';
import type { Recorder } from '../recorder/recorder.js';
import { printable } from '../../report/text/printable.js';
import { Control } from '../runtime/messages.js';
import { Row, WIPE, take } from '../runtime/terminal-row.js';
import { Participants } from '../../supervise/owner/participants.js';
import type { TickerConfig } from '../../supervise/owner/plan.js';
import { writeAll } from '../../system/atomic-write.js';
import { now } from '../../system/now.js';
import { clearMark, marked, setMark } from '../../system/parts-folder.js';
import { isRunning } from '../../system/processes.js';

const FIRST_AFTER_MS = 3000;
const REDRAW_MS = 500;

export class ProgressLine {
  private nextDrawMs = FIRST_AFTER_MS;
  private readonly control: Int32Array;
  private readonly columns: number;
  private readonly since?: number;
  /** Under a command, other processes may have the hottest line, or the terminal. */
  private readonly others?: Participants;

  constructor({ address, progress, partsFolder }: TickerConfig) {
    this.control = address.control;
    this.columns = progress?.columns ?? 80;
    this.since = progress?.since;
    if (!this.since) return;
    this.others = new Participants(partsFolder);
    setMark(partsFolder, process.pid, 'tty');
  }

  private isTerminalShared(): boolean {
    const folder = this.others?.folder;
    if (!folder) return false;
    if ((this.control[Control.Terminal] as Row) === Row.Surrendered) clearMark(folder, process.pid, 'tty');
    return marked(folder, 'tty').some((pid) => pid !== process.pid && isRunning(pid));
  }

  update(recorder: Recorder): void {
    const { control } = this;
    const elapsedMs = this.since ? Date.now() - this.since : recorder.elapsedMs(now());
    if (this.isTerminalShared()) return this.wipe();
    if (elapsedMs < this.nextDrawMs || (control[Control.Terminal] as Row) === Row.Surrendered) return;
    const all = [recorder, ...(this.others?.read().map(({ recording }) => recording) ?? [])];
    const [hottest] = all.flatMap((each) => each.hottest ?? []).sort((a, b) => b.selfMs - a.selfMs);
    const detail = hottest
      ? ` · hottest so far ${hottest.path}:${hottest.line} (${duration(hottest.selfMs, 2)})`
      : '';
    const text = printable(`linetick ${Math.floor(elapsedMs / 1000)}s${detail}`).slice(0, this.columns - 1);
    const row: Row = control[Control.Terminal];
    const isFree = row === Row.Empty || row === Row.Drawn;
    if (!isFree || Atomics.compareExchange(control, Control.Terminal, row, Row.Drawing) !== (row as number)) {
      return;
    }
    this.nextDrawMs = elapsedMs + REDRAW_MS;
    try {
      // With wrapping off, the text stays on its row even if the window has shrunk.
      writeAll(2, [`${WIPE}\x1b[?7l${text}\x1b[?7h\r`]);
    } catch {
      // The terminal has gone.
    }
    Atomics.store(control, Control.Terminal, Row.Drawn);
    Atomics.notify(control, Control.Terminal);
  }

  private wipe(): void {
    if (
      Atomics.compareExchange(this.control, Control.Terminal, Row.Drawn, Row.Empty) === (Row.Drawn as number)
    ) {
      writeAll(2, [WIPE]);
    }
  }

  close(): void {
    take(this.control, Row.Surrendered);
  }
}
