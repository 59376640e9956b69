// Asks V8 about a thread, through Node's inspector, without ever giving way to the event loop.

import type { Profiler, Session } from 'node:inspector';
import { now } from './now.js';
import { pathOfScript } from './paths.js';
import { liveModule } from './pristine.js';
import { sleep } from './sleep.js';

export const ANSWER_LIMIT_MS = 300;

/**
 * The inspector's answers from another thread arrive as microtasks. This undocumented function of Node's runs them now.
 */
export const takeAnswers = (): void => (process as unknown as { _tickCallback(): void })._tickCallback();

export class Inspector {
  private constructor(readonly session: Session) {}

  /** Undefined where Node has no inspector, or may not use it. */
  static open(target: 'this thread' | 'main thread'): Inspector | undefined {
    try {
      const session = new (liveModule('node:inspector').Session)();
      if (target === 'this thread') session.connect();
      else session.connectToMainThread();
      return new Inspector(session);
    } catch {
      return undefined;
    }
  }

  /** Undefined if there is no answer in time, as when the thread is in a system call. */
  ask<T = object>(method: string, params?: object, limitMs = ANSWER_LIMIT_MS): T | undefined {
    let answer: { result?: T } | undefined;
    this.session.post(method, params, (_, result) => (answer = { result: result as T }));
    for (const start = now(); !answer && now() - start < limitMs;) {
      sleep(0.2);
      takeAnswers();
    }
    return answer?.result;
  }

  /** Every file that the thread has compiled, however it came by it. */
  loadedFiles(): string[] {
    const paths: string[] = [];
    this.session.on('Debugger.scriptParsed', ({ params }) => {
      const path = pathOfScript((params as { embedderName?: string }).embedderName || params.url);
      if (path) paths.push(path);
    });
    // A thread that answers at all is given the time that its list takes.
    if (!this.ask('Runtime.getIsolateId')) return paths;
    this.session.post('Debugger.enable');
    this.ask('Debugger.disable', {}, 10 * ANSWER_LIMIT_MS);
    return paths;
  }

  /** On a small heap this is ten times as quick, but it may leave out a file that has no function. */
  coveredFiles(): string[] {
    const { result = [] } =
      this.ask<Profiler.GetBestEffortCoverageReturnType>('Profiler.getBestEffortCoverage') ?? {};
    return result.flatMap(({ url }) => pathOfScript(url) ?? []);
  }

  close(): void {
    this.session.disconnect();
  }
}

export function filesLoadedBy(target: 'this thread' | 'main thread', isRough = false): string[] {
  const inspector = Inspector.open(target);
  try {
    return (isRough ? inspector?.coveredFiles() : inspector?.loadedFiles()) ?? [];
  } finally {
    inspector?.close();
  }
}
