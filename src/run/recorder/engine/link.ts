// The ticker's connection to V8's inspector on the profiled threads. It connects to the main thread, which forwards
// messages to workers.

import type { Session } from 'node:inspector';
import { Inspector, takeAnswers } from '../../../system/inspector.js';
import { sleep } from '../../../system/sleep.js';

type Answered = (result: unknown) => void;

export class EngineLink {
  private inspector?: Inspector | null;
  /** Sessions by thread id, and who waits for an answer from one. */
  private workers?: Map<number, string>;
  private readonly waiting = new Map<number, Answered>();
  private asked = 0;

  /** `tick` is called often while an answer is awaited, so that the other threads are still timed. */
  constructor(private readonly tick: () => unknown) {}

  /** Waits a moment for answers. */
  wait(): void {
    sleep(0.2);
    this.tick();
    this.pump();
  }

  /** False if that thread cannot be reached, or not yet. `onAnswer` is called from a later `pump`. */
  post(threadId: number, method: string, params: object = {}, onAnswer: Answered = () => {}): boolean {
    if (this.inspector === undefined) this.inspector = Inspector.open('main thread') ?? null;
    const session = this.inspector?.session;
    if (!session) return false;
    if (threadId === 0) {
      session.post(method, params, (_, result) => onAnswer(result));
      return true;
    }
    const sessionId = (this.workers ??= this.followWorkers(session)).get(threadId);
    if (!sessionId) return false;
    const id = ++this.asked;
    this.waiting.set(id, onAnswer);
    session.post('NodeWorker.sendMessageToWorker', {
      sessionId,
      message: JSON.stringify({ id, method, params }),
    });
    return true;
  }

  pump(): void {
    if (this.inspector) takeAnswers();
  }

  /** Must be done before the process exits, or Node says that it waits for a debugger. */
  close(): void {
    if (this.workers) this.inspector?.ask('NodeWorker.disable');
    this.inspector?.close();
    this.inspector = this.workers = undefined;
  }

  private followWorkers(session: Session): Map<number, string> {
    const workers = new Map<number, string>();
    session.on('NodeWorker.attachedToWorker', ({ params }) =>
      workers.set(Number(/\d+/.exec(params.workerInfo.title)), params.sessionId),
    );
    session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
      const { id, result } = JSON.parse(params.message) as { id: number; result: unknown };
      this.waiting.get(id)?.(result);
      this.waiting.delete(id);
    });
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
    return workers;
  }
}
