// An unref'd timer on each profiled thread. It pops any frames that a throw left on the shadow stack, and shows the
// ticker that the event loop is turning.

import { HEARTBEAT_MS, STACK_BASE, State } from '../runtime/layout.js';
import type { Support } from '../runtime/support.js';
import { now } from '../system/now.js';
import { liveModule, setInterval } from '../system/pristine.js';

/** Returns a function that gives one more beat, for when the thread ends. */
export function startHeartbeat(support: Support): () => void {
  const { state } = support.memory;
  const { nodeTiming } = liveModule('node:perf_hooks').performance;
  const idleBefore = nodeTiming.idleTime;
  const beat = (): void => {
    state[State.LoopIdleMs] = nodeTiming.idleTime - idleBefore;
    state[State.BeatAt] = now();
  };
  beat();
  setInterval(() => {
    // When a timer fires, no script is running, so any frame that is left was orphaned by a throw.
    support.unwindTo(STACK_BASE);
    beat();
  }, HEARTBEAT_MS).unref();
  return beat;
}
