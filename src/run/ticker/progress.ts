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
import { attempt } from '../../system/attempt.js';
import { now } from '../../system/now.js';
import { clearMark, marked, setMark } from '../../system/parts-folder.js';
import { isRunning } from '../../system/processes.js';

const FIRST_AFTER_MS = 3000;
const REDRAW_MS = 500;

/** The terminal may have gone. */
const draw = (text: string): void => attempt(() => writeAll(2, [text]));

export class ProgressLine {
  private nextDrawMs = FIRST_AFTER_MS;
  private readonly columns: number;
  private readonly since?: number;
  /** Under a command, other processes may have the hottest line, or the terminal. */
  private readonly others?: Participants;

  constructor(
    { progress, partsFolder }: TickerConfig,
    private readonly control: Int32Array,
  ) {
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
    if (this.isTerminalShared()) {
      if (this.change(Row.Drawn, Row.Empty)) draw(WIPE);
      return;
    }
    if (elapsedMs < this.nextDrawMs || (control[Control.Terminal] as Row) === Row.Surrendered) return;
    const all = [recorder, ...(this.others?.read().map(({ recording }) => recording) ?? [])];
    const [hottest] = all.flatMap((each) => each.hottest ?? []).sort((a, b) => b.selfMs - a.selfMs);
    const detail = hottest
      ? ` · hottest so far ${hottest.path}:${hottest.line} (${duration(hottest.selfMs, 2)})`
      : '';
    const text = printable(`linetick ${Math.floor(elapsedMs / 1000)}s${detail}`).slice(0, this.columns - 1);
    const row: Row = control[Control.Terminal];
    const isFree = row === Row.Empty || row === Row.Drawn;
    if (!isFree || !this.change(row, Row.Drawing)) return;
    this.nextDrawMs = elapsedMs + REDRAW_MS;
    // With wrapping off, the text stays on its row even if the window has shrunk.
    draw(`${WIPE}\x1b[?7l${text}\x1b[?7h\r`);
    Atomics.store(control, Control.Terminal, Row.Drawn);
    Atomics.notify(control, Control.Terminal);
  }

  /** False if the row was in another state. */
  private change(from: Row, to: Row): boolean {
    return Atomics.compareExchange(this.control, Control.Terminal, from, to) === from;
  }

  close(): void {
    take(this.control, Row.Surrendered);
  }
}
