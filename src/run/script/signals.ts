// The script's half of run/ticker/stop-signals.ts: it tells the ticker which signals the script handles by itself.

import type { Loader } from '../loader/loader.js';
import { Control, postAndWait, type Address } from '../runtime/messages.js';
import { whenLoaded } from '../../system/built-ins.js';
import { STOP_SIGNALS } from '../../system/processes.js';
import { beforeCalls } from './before-calls.js';

/** For after a script was run with `breakOnSigint`, which takes Ctrl-C from the ticker and does not give it back. */
export function regainCtrlC(ticker: Address): void {
  postAndWait(ticker, { type: 'handler', signal: 'SIGINT', hasHandler: process.listenerCount('SIGINT') > 0 });
}

export function followSignalHandlers(ticker: Address, loader: Loader): void {
  const tell = (signal: string, hasHandler: boolean): void =>
    loader.uncharged(() => postAndWait(ticker, { type: 'handler', signal, hasHandler }));
  const isUnhandled = (event: string): boolean =>
    STOP_SIGNALS.includes(event) && process.listenerCount(event) === 0;

  // A preload may have set some.
  for (const signal of STOP_SIGNALS) if (!isUnhandled(signal)) tell(signal, true);
  // The ticker lets go before Node starts to listen, and takes over after Node has stopped.
  const emitter: NodeJS.EventEmitter = process;
  emitter.prependListener('newListener', (event: string) => isUnhandled(event) && tell(event, true));
  emitter.on('removeListener', (event: string) => isUnhandled(event) && tell(event, false));

  whenLoaded('tty', ({ ReadStream }) =>
    beforeCalls(ReadStream.prototype, 'setRawMode', (isRaw: unknown) => {
      ticker.control[Control.RawMode] = Number(Boolean(isRaw));
    }),
  );
}
