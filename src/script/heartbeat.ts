import { STACK_BASE } from '../runtime/layout.js';
import type { Support } from '../runtime/support.js';
import { setInterval } from '../system/pristine.js';

const HEARTBEAT_MS = 100;

/** When a timer fires, no script is running, so any frame that is left was orphaned by a throw. */
export function startHeartbeat(support: Support): void {
  setInterval(() => support.unwindTo(STACK_BASE), HEARTBEAT_MS).unref();
}
