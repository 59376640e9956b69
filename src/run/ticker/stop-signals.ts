// Hears, on the ticker's own event loop, the signals that would end the process. So there is a report even if the script
// is stuck. While the script has a handler for a signal, we leave that signal alone.

import { constants } from 'node:os';
import { attempt } from '../../system/attempt.js';
import { createRequire } from '../../system/pristine.js';
import { STOP_SIGNALS } from '../../system/processes.js';

interface SignalHandle {
  onsignal: () => void;
  start(signal: number): number;
  stop(): number;
}

type Bindings = { internalBinding(name: 'signal_wrap'): { Signal: new () => SignalHandle } };

/**
 * `process.on` hears no signals in a worker, but the handle under it works on any thread. The ticker is started with
 * `--expose-internals` for this. Should a release of Node take that away, a signal leaves the last checkpoint.
 */
const Signal = attempt(
  () =>
    (createRequire(__filename)('internal/test/binding') as Bindings).internalBinding('signal_wrap').Signal,
);

export class StopSignals {
  /** The first that came. It is only set while the event loop turns. */
  caught?: string;
  private readonly handles = new Map<string, SignalHandle>();

  constructor() {
    if (!Signal) return;
    for (const signal of STOP_SIGNALS) {
      this.handles.set(signal, Object.assign(new Signal(), { onsignal: () => (this.caught ??= signal) }));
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
