// Hears, on the ticker's own event loop, the signals that would end the process. So there is a report even if the script
// is stuck. While the script has a handler for a signal, we leave that signal alone.

import { constants } from 'node:os';
import { STOP_SIGNALS } from '../../system/processes.js';

interface SignalHandle {
  onsignal: () => void;
  start(signal: number): number;
  stop(): number;
}

type SignalClass = new () => SignalHandle;

/**
 * `process.on` hears no signals in a worker, but the handle under it works on any thread. The ticker is started with
 * `--expose-internals` for this. Should a release of Node take that away, a signal leaves the last checkpoint.
 */
function signalClass(): SignalClass | undefined {
  try {
    const { internalBinding } = process.getBuiltinModule('node:module').createRequire(__filename)(
      'internal/test/binding',
    ) as { internalBinding: (name: string) => { Signal: SignalClass } };
    return internalBinding('signal_wrap').Signal;
  } catch {
    return undefined;
  }
}

export class StopSignals {
  /** The first that came. It is only set while the event loop turns. */
  caught?: string;
  private readonly handles = new Map<string, SignalHandle>();

  constructor() {
    const Handle = signalClass();
    if (!Handle) return;
    for (const signal of STOP_SIGNALS) {
      this.handles.set(signal, Object.assign(new Handle(), { onsignal: () => (this.caught ??= signal) }));
    }
  }

  watch(signal: string, isWanted: boolean): void {
    // Stopping first has libuv set its handler anew, in case another has taken its place.
    this.handles.get(signal)?.stop();
    if (isWanted) this.handles.get(signal)?.start(constants.signals[signal as NodeJS.Signals]);
  }

  watchAll(isWanted: boolean): void {
    for (const signal of STOP_SIGNALS) this.watch(signal, isWanted);
  }
}
