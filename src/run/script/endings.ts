// Has the ticker report before the main thread ends the process: by a normal exit, an uncaught error, or a signal that
// it sends to itself. The ticker itself deals with signals from outside and with the timeout.

import type { End } from '../../profile/types.js';
import { Control, postAndWait, type Address } from '../runtime/messages.js';
import { writeAll } from '../../system/atomic-write.js';
import { isHelperThread } from '../../system/helper-thread.js';
import { patch } from '../../system/patch.js';
import { Reflect } from '../../system/pristine.js';
import { isHarmless, signalName } from '../../system/processes.js';
import { detectTerminal } from '../../system/terminal.js';
import type { Attached } from './attach.js';
import { beforeCalls } from './before-calls.js';
import { describeUncaught } from './uncaught.js';

/** Undocumented, but Node looks both up on `process` each time so that they can be wrapped. */
const internals = process as unknown as { reallyExit(code: number): never; _fatalException: unknown };
const { apply } = Reflect;
const { pid } = process;

/** Calls back once the last `exit` listener has run, however late it was added. */
export function afterExitHandlers(callback: (code: number) => void): void {
  patch(
    process,
    'emit',
    (emit) =>
      function (this: unknown, event: unknown, ...args: unknown[]) {
        if (event === 'worker' && isHelperThread(args[0])) return false;
        const result = apply(emit, this, [event, ...args]) as unknown;
        const isExiting = event === 'exit' && (process as { _exiting?: boolean })._exiting;
        if (isExiting) callback(Number(process.exitCode ?? args[0] ?? 0));
        return result;
      },
  );
}

export function watchEndings(ticker: Address, attached: Attached, afterReport: () => void): void {
  const reallyExit = internals.reallyExit.bind(process);
  let hasEnded = false;
  let isFatal = false;

  /** Has the ticker report, and returns the status to exit with. */
  const end = (ending: End): number => {
    if (!hasEnded) {
      hasEnded = true;
      attached.loader.uncharged(() => {
        attached.settle();
        postAndWait(ticker, { type: 'end', ending, columns: detectTerminal(2).columns });
        afterReport();
      });
    }
    return ending.exitCode || ticker.control[Control.ExitStatus];
  };

  afterExitHandlers((exitCode) => {
    // On an uncaught error, exit listeners run before the error is printed. The report must come after it, so the
    // `_fatalException` wrapper below asks for it.
    if (isFatal) return;
    const status = end({ end: 'exit', exitCode });
    if (status !== exitCode) process.exitCode = status;
  });

  patch(
    process,
    'reallyExit',
    () => (code?: number) => reallyExit(end({ end: 'exit', exitCode: code ?? 0 })),
  );

  patch(process, '_fatalException', (handle) => (error: unknown, fromPromise: boolean) => {
    isFatal = true;
    try {
      if (apply(handle, process, [error, fromPromise])) return true;
    } catch (failure) {
      end({ end: 'error', exitCode: 7 });
      throw failure;
    } finally {
      isFatal = false;
    }
    const exitCode = Number(process.exitCode ?? 1);
    let display: string | undefined;
    try {
      display = describeUncaught(error, fromPromise, attached, detectTerminal(2).color);
      if (display) writeAll(2, [display]);
    } catch {
      // Node shows what it can.
    }
    end({ end: 'error', exitCode });
    return display ? reallyExit(exitCode) : false;
  });

  // A handler often cleans up, takes itself off, and raises the signal again.
  beforeCalls(process, 'kill', (target: unknown, signal: unknown) => {
    const name = signalName(signal) as NodeJS.Signals;
    if ([pid, -pid, 0].includes(target as number) && signal !== 0 && process.listenerCount(name) === 0) {
      // Node assumes that any signal it sends to itself is fatal, and would print that it waits for the debugger. So
      // even for a harmless signal, we close our inspector session first.
      if (isHarmless(signal)) attached.settle();
      else end({ end: 'signal', exitCode: null, signal: name });
    }
  });

  if ('execve' in process) beforeCalls(process, 'execve', () => end({ end: 'exit', exitCode: 0 }));
  beforeCalls(process, 'abort', () => postAndWait(ticker, { type: 'checkpoint' }));
}
