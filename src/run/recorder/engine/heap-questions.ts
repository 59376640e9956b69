// Asks a thread about its heap, through the inspector. That interrupts the thread, so it works while a script is stuck.

import { SUPPORT } from '../../../instrument/contract.js';
import { Flag, HEARTBEAT_MS, State, type Memory } from '../../runtime/layout.js';
import { now } from '../../../system/now.js';
import type { EngineLink } from './link.js';

/** How long a thread may take to begin on its answer, and to finish it. */
const BEGIN_LIMIT_MS = 1000;
const FINISH_LIMIT_MS = 40_000;

export class HeapQuestions {
  private sizeSeenAt = 0;

  constructor(
    private readonly link: EngineLink,
    private readonly threadId: number,
    private readonly memory: Memory,
  ) {}

  /** The heartbeat brings the heap's size. While the thread is too busy for that, we ask V8. */
  followSize(time: number): void {
    const { state } = this.memory;
    if (time - Math.max(state[State.BeatAt], this.sizeSeenAt) < 1.5 * HEARTBEAT_MS) return;
    this.sizeSeenAt = Infinity;
    this.link.post(this.threadId, 'Runtime.getHeapUsage', {}, (usage) => {
      this.sizeSeenAt = now();
      state[State.HeapBytes] =
        (usage as { usedSize?: number } | undefined)?.usedSize ?? state[State.HeapBytes];
    });
  }

  /**
   * Has the thread book what it holds, and waits for that. A thread that is in a system call does not answer.
   * Returns false if we gave up on a thread that was still at it.
   */
  askWhatIsHeld(): boolean {
    const { flags } = this.memory;
    const start = now();
    let [isAsked, hasAnswered] = [false, false];
    const isAwaited = (): boolean =>
      flags[Flag.ReadsHeld] === 1
        ? now() - start < FINISH_LIMIT_MS
        : !hasAnswered && now() - start < BEGIN_LIMIT_MS;
    while (flags[Flag.Ended] === 0 && isAwaited()) {
      const question = { expression: `${SUPPORT}.readHeld()` };
      isAsked ||= this.link.post(this.threadId, 'Runtime.evaluate', question, () => (hasAnswered = true));
      this.link.wait();
      // The interrupt may have come at a moment at which V8 could not measure. Then we ask again.
      if (hasAnswered && flags[Flag.KnowsHeld] === 0) isAsked = hasAnswered = false;
    }
    return flags[Flag.ReadsHeld] === 0;
  }
}
