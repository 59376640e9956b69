// An unref'd timer on each profiled thread. It pops any frames that a throw left on the shadow stack, and shows the
// ticker that the event loop is turning, and how large the heap is.

import { Flag, HEARTBEAT_MS, STACK_BASE, State } from '../runtime/layout.js';
import type { Support } from '../runtime/support.js';
import { isLinux } from '../../system/linux.js';
import { now } from '../../system/now.js';
import { patch } from '../../system/patch.js';
import { Reflect, liveModule, setInterval } from '../../system/pristine.js';

const PROMISES_OF_A_BEAT = 100;

/** Returns a function that gives one more beat, for when the thread ends. */
export function startHeartbeat(support: Support, onBeat: () => void): () => void {
  const { state, flags } = support.memory;
  const { nodeTiming } = liveModule('node:perf_hooks').performance;
  const { getHeapStatistics } = liveModule('node:v8');
  const idleBefore = nodeTiming.idleTime;
  let blockedMs = 0;
  const beat = (): void => {
    state[State.LoopIdleMs] = nodeTiming.idleTime - idleBefore + blockedMs;
    state[State.HeapBytes] = getHeapStatistics().used_heap_size;
    state[State.BeatAt] = now();
  };
  beat();
  // A pool's worker sleeps in `Atomics.wait`, where no timer fires. Linux shows that sleep; elsewhere we must flag it.
  if (!isLinux) {
    patch(globalThis.Atomics, 'wait', (wait) => (...args: unknown[]) => {
      if (support.stack.top !== STACK_BASE) return Reflect.apply(wait, undefined, args) as unknown;
      const start = now();
      state[State.Blocked] = 1;
      try {
        return Reflect.apply(wait, undefined, args) as unknown;
      } finally {
        state[State.Blocked] = 0;
        blockedMs += now() - start;
      }
    });
  }
  setInterval(() => {
    // When a timer fires, no script is running, so any frame that is left was orphaned by a throw.
    support.unwindTo(STACK_BASE);
    support.returned.look(PROMISES_OF_A_BEAT);
    if (flags[Flag.Loading] === 0) flags[Flag.Load] = 0;
    onBeat();
    beat();
  }, HEARTBEAT_MS).unref();
  return beat;
}
