// Hands copies of the recording over to be saved while the run goes on. Nothing ticks while the ticker saves one itself, so it
// only does that while they are small. Larger ones go to a thread of their own.

import { readOut, type RecordingCopy } from '../recorder/figures.js';
import type { Recorder } from '../recorder/recorder.js';
import { CHECKPOINT_COST, Pace } from '../../supervise/owner/checkpoints.js';
import type { Owner } from '../../supervise/owner/owner.js';
import { CHECKPOINT } from '../../supervise/owner/supervisor.js';
import { attempt } from '../../system/attempt.js';
import { HelperThread } from '../../system/helper-thread.js';
import { now } from '../../system/now.js';

/** The least time between checkpoints. A child's are closer, since another process may kill it at any moment. */
const LEAST_BETWEEN_MS = { owner: 250, child: 50 };
const SMALL = { ms: 5, files: 10 };

/** The cells that the two threads share. `Task` is the system's number for the other one. */
export const enum Saving {
  IsDone,
  Task,
  CostMs,
  Length,
}

export class Checkpoints {
  readonly pace: Pace;
  private readonly cells = new Int32Array(new SharedArrayBuffer(4 * Saving.Length)).fill(1, 0, 1);
  private helper?: HelperThread;
  private sent = { units: 0, at: 0 };

  constructor(
    private readonly recorder: Recorder,
    private readonly owner: Owner,
  ) {
    this.pace = new Pace(LEAST_BETWEEN_MS[owner.supervisor ? 'owner' : 'child']);
  }

  saveIfDue(): void {
    const { recorder, cells, pace } = this;
    const isResting =
      cells[Saving.IsDone] === 0 || now() < this.sent.at + cells[Saving.CostMs] / CHECKPOINT_COST;
    if (cells[Saving.Task] > 0) {
      recorder.receive({ type: 'helper', task: Atomics.exchange(cells, Saving.Task, 0) });
    }
    if (!isResting && pace.isDue(recorder.workMs, recorder.elapsedMs(now()))) this.save(false);
  }

  /** With `isAwaited`, the script stands still until this returns. */
  save(isAwaited: boolean): void {
    const { recorder, owner, pace } = this;
    if (!owner.wantsCheckpoints) return;
    this.finish();
    pace.run(recorder.workMs, recorder.elapsedMs(now()), () => {
      const copy = recorder.copy(CHECKPOINT);
      const isLarge = this.helper ?? (pace.costMs > SMALL.ms || copy.units.length > SMALL.files);
      if (isAwaited || !isLarge || !attempt(() => this.send(copy))) owner.checkpoint(readOut(copy));
    });
  }

  /** Waits for one that is under way, which must not overwrite anything newer. */
  finish(): void {
    attempt(() => this.helper?.waitFor(this.cells, Saving.IsDone, Infinity));
  }

  private send(copy: RecordingCopy): true {
    const { cells, owner } = this;
    this.helper ??= new HelperThread('run/ticker/checkpoint-thread.js', {
      workerData: { cells, role: owner.role },
    });
    cells[Saving.IsDone] = 0;
    this.helper.send({ ...copy, units: copy.units.slice(this.sent.units) });
    this.sent = { units: copy.units.length, at: now() };
    return true;
  }
}
