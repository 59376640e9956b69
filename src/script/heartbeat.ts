import { inGap } from '../runtime/gaps.js';
import { Gap, HEARTBEAT_MS, STACK_BASE, State } from '../runtime/layout.js';
import type { Support } from '../runtime/support.js';
import { now } from '../system/now.js';
import { nodeTiming, setInterval } from '../system/pristine.js';

/**
 * Only a thread itself can ask how long its event loop was idle, and it cannot be asked once it is killed. So a
 * timer that keeps nothing alive publishes the figure. Returns a function that publishes it at once.
 */
export function startHeartbeat(support: Support): () => void {
  const { state } = support.memory;
  let published = nodeTiming.idleTime;
  const beat = (): void => {
    const { idleTime } = nodeTiming;
    if (!inGap(state, Gap.Paused)) state[State.LoopIdleMs] += idleTime - published;
    published = idleTime;
    state[State.HeartbeatAt] = now();
  };
  setInterval(() => {
    // No script is running now, so any frame that is left was orphaned by a throw.
    support.unwindTo(STACK_BASE);
    beat();
  }, HEARTBEAT_MS).unref();
  beat();
  return beat;
}
