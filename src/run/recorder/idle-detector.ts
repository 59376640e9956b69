// Tells work from idle time, while a thread has no profiled line on its stack.

import { HEARTBEAT_MS, State } from '../runtime/layout.js';
import { openTaskState, type TaskState } from '../../system/linux.js';
import { now } from '../../system/now.js';

export interface IdleDetector {
  isAsleep(time: number): boolean;
  /** Whether the answer of `isAsleep` is known now, and not only assumed. */
  isSure(): boolean;
  /** Called at each tick. `isSampled` is whether V8's sampler is on. */
  follow(isSampled: boolean): void;
  /** The work that `isAsleep` has taken for sleep, as far as that is known. */
  readonly missedMs: number;
  /** An estimate of missed work that `missedMs` does not hold yet, because the heartbeat is still overdue. */
  overdueMs(): number;
  /** Whether work can also be missed while V8's sampler is on, so that only its samples show it. */
  readonly isGuessed: boolean;
  /** For how long the thread has waited for a core so far, if the system tells. */
  waitedMs(): number | undefined;
  close(): void;
}

/** Linux says whether a thread is asleep. */
function systemDetector(task: TaskState): IdleDetector {
  return {
    ...task,
    isSure: () => true,
    follow() {},
    missedMs: 0,
    overdueMs: () => 0,
    isGuessed: false,
  };
}

/** How late a timer may be on an idle thread. */
const TIMER_SLACK_MS = 40;

/** V8 samples with a signal, except on Windows. The event loop's count loses each wait that a signal interrupts. */
const SAMPLING_SPOILS_COUNT = process.platform !== 'win32';

/**
 * The portable way. A thread whose heartbeat is overdue is at work, and any other is taken to be asleep. That is put
 * right afterwards, from the event loop's own count of its idle time, which comes with each beat.
 */
class HeartbeatDetector implements IdleDetector {
  readonly isGuessed = SAMPLING_SPOILS_COUNT;
  missedMs = 0;
  private last = { beatAt: 0, aheadMs: 0 };
  private isCountSound = true;

  constructor(private readonly state: Float64Array) {}

  isAsleep(time: number): boolean {
    return this.isSure() || time - this.state[State.BeatAt] < HEARTBEAT_MS + TIMER_SLACK_MS;
  }

  isSure(): boolean {
    return this.state[State.Blocked] === 1;
  }

  overdueMs(): number {
    return this.isAsleep(now()) ? 0 : HEARTBEAT_MS;
  }

  follow(isSampled: boolean): void {
    const { state, last } = this;
    if (isSampled && SAMPLING_SPOILS_COUNT) this.isCountSound = false;
    if (state[State.BeatAt] === last.beatAt) return;
    const aheadMs = state[State.IdleMs] - state[State.LoopIdleMs];
    if (this.isCountSound) this.missedMs = Math.max(0, this.missedMs + aheadMs - last.aheadMs);
    this.last = { beatAt: state[State.BeatAt], aheadMs };
    this.isCountSound = true;
  }

  waitedMs(): undefined {}

  close(): void {}
}

export function idleDetectorFor(task: number, state: Float64Array): IdleDetector {
  const known = openTaskState(task);
  return known ? systemDetector(known) : new HeartbeatDetector(state);
}
