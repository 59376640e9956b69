// Notices when the last line has run and the process goes on, and finds what keeps it alive.

import { STACK_BASE, State, UNTOUCHED, isStackUntouched, type Memory } from '../runtime/layout.js';
import { getActiveResourcesInfo } from '../../system/pristine.js';
import type { LongTimers } from './timers.js';

/** By the names that Node has for them. Pipes and terminals are left out, since it lists the standard streams whatever they do. */
const RESOURCES: Record<string, string> = {
  TCPSocketWrap: 'a socket',
  UDPWrap: 'a socket',
  ProcessWrap: 'a child process',
  FSEventWrap: 'a file watcher',
  StatWatcher: 'a file watcher',
  MessagePort: 'a worker',
};

function holders(long: LongTimers): string[] {
  const owners = [...long.values()].flatMap(({ owner, timer }) => {
    const live = timer.deref() as (NodeJS.Timeout & { _destroyed: boolean }) | undefined;
    return owner && live?.hasRef() && !live._destroyed ? `a timer of ${owner}` : [];
  });
  const resources = getActiveResourcesInfo();
  const timers = owners.length === 0 && resources.includes('Timeout') ? ['a timer'] : owners;
  return [...new Set([...timers, ...resources.flatMap((name) => RESOURCES[name] ?? [])])];
}

/** Returns what to call at each heartbeat. `tell` is called once in each stretch in which no line runs. */
export function followLingering(
  memory: Memory,
  long: LongTimers,
  tell: (holders: string[]) => void,
): () => void {
  const { probes, state } = memory;
  let [idleMs, quietBeats] = [0, 0];
  state[State.QuietSince] = -1;
  return () => {
    quietBeats = isStackUntouched(memory) ? quietBeats + 1 : 0;
    if (quietBeats === 0) idleMs = state[State.IdleMs];
    if (quietBeats === 2) tell(holders(long));
    state[State.QuietSince] = quietBeats > 0 ? idleMs : -1;
    probes[STACK_BASE] = UNTOUCHED;
  };
}
