import type { EventLoopUtilization } from 'node:perf_hooks';
import { State } from '../runtime/layout.js';
import { patch } from '../../system/patch.js';
import { liveModule } from '../../system/pristine.js';

/**
 * Corrects `eventLoopUtilization` with our own idle clock. The signals of V8's sampler make Node lose most of its idle
 * time, and a server that sheds load by that figure would refuse requests.
 */
export function mendUtilization(state: Float64Array): void {
  // On Windows the sampler sends no signals, so Node's count is right.
  if (process.platform === 'win32') return;
  const hooks = liveModule('node:perf_hooks');
  const mend =
    (original: () => EventLoopUtilization) =>
    (later?: EventLoopUtilization, earlier?: EventLoopUtilization) => {
      const counted = original();
      const total = counted.idle + counted.active;
      if (total === 0) return counted;
      const idleNow = Math.min(total, Math.max(counted.idle, state[State.IdleMs]));
      const [to, from] = earlier ? [later!, earlier] : [{ idle: idleNow, active: total - idleNow }, later];
      const [idle, active] = [to.idle - (from?.idle ?? 0), Math.max(0, to.active - (from?.active ?? 0))];
      return { idle, active, utilization: active / (idle + active) };
    };
  for (const owner of [hooks, Object.getPrototypeOf(hooks.performance) as object]) {
    if ('eventLoopUtilization' in owner) patch(owner, 'eventLoopUtilization', mend);
  }
}
