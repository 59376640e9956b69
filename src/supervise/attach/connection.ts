// A connection to an inspector on this machine.

import { once } from 'node:events';
import { get } from 'node:http';
import type { Runtime } from 'node:inspector';
import { text } from 'node:stream/consumers';
import WebSocket from 'ws';
import { codeOf } from '../../profile/errors.js';
import { addressOf, type Listener } from './listeners.js';

export type Inspector = Listener & { url: string };

const ANSWER_MS = 5000;

/** The address of the inspector on a port. Null if something else has the port, and undefined if nothing does. */
export function inspectorAt({ host, port }: Listener): Promise<string | null | undefined> {
  return new Promise((resolve) => {
    const request = get(
      { host, port, path: '/json/list', agent: false, signal: AbortSignal.timeout(ANSWER_MS) },
      (response) => {
        // Only the id is taken from the answer, so that it cannot send us to another host.
        const address = (body: string): string | null => {
          const [{ id }] = JSON.parse(body) as { id: string }[];
          return /^[\w-]+$/.test(id) ? `ws://${addressOf({ host, port })}/${id}` : null;
        };
        text(response)
          .then(address)
          .then(resolve, () => resolve(null));
      },
    );
    request.on('error', (error) =>
      resolve(
        /^E(CONNREFUSED|ADDRNOTAVAIL|AFNOSUPPORT|NETUNREACH)$/.test(codeOf(error) ?? '') ? undefined : null,
      ),
    );
  });
}

interface Message {
  id?: number;
  method?: string;
  result?: unknown;
  error?: { message: string };
}

export class Connection {
  /** Settles when the other side has gone, or is about to exit and only waits for us to leave. */
  readonly ended: Promise<unknown>;
  private readonly waiting = new Map<number, (answer: Message) => void>();
  private asked = 0;
  isExiting = false;

  private constructor(private readonly socket: WebSocket) {
    this.ended = new Promise((resolve) => {
      socket.on('error', () => {});
      socket.on('close', () => {
        for (const answer of this.waiting.values()) answer({ error: { message: 'it has gone' } });
        resolve(undefined);
      });
      socket.on('message', (data: Buffer) => {
        const message = JSON.parse(data.toString()) as Message;
        if (message.method === 'NodeRuntime.waitingForDisconnect') resolve((this.isExiting = true));
        this.waiting.get(message.id!)?.(message);
      });
    });
  }

  static async open(address: string): Promise<Connection> {
    const socket = new WebSocket(address, {
      maxPayload: 0,
      perMessageDeflate: false,
      handshakeTimeout: ANSWER_MS,
    });
    await once(socket, 'open');
    return new Connection(socket);
  }

  ask<T = object>(method: string, params: object = {}, limitMs = ANSWER_MS): Promise<T> {
    const id = ++this.asked;
    return new Promise((resolve, reject) => {
      const settle = ({ result, error }: Message): void => {
        clearTimeout(timer);
        this.waiting.delete(id);
        if (error) reject(new Error(error.message));
        else resolve(result as T);
      };
      const timer = setTimeout(settle, Math.min(limitMs, 2 ** 31 - 1), {
        error: { message: 'it does not answer, and may be stuck in a system call' },
      });
      this.waiting.set(id, settle);
      this.socket.send(
        JSON.stringify({ id, method, params }),
        (error) => error && settle({ error: { message: 'it has gone' } }),
      );
    });
  }

  /** It never asks for the inspector's command line API, which crashes a process that is exiting. */
  async evaluate<T>(expression: string, limitMs?: number): Promise<T> {
    const params = { expression, returnByValue: true };
    const { result, exceptionDetails } = await this.ask<Runtime.EvaluateReturnType>(
      'Runtime.evaluate',
      params,
      limitMs,
    );
    if (exceptionDetails) throw new Error(result.description);
    return result.value as T;
  }

  async close(): Promise<void> {
    if (this.socket.readyState === WebSocket.CLOSED) return;
    const timer = setTimeout(() => this.socket.terminate(), ANSWER_MS);
    this.socket.close();
    await once(this.socket, 'close').catch(() => {});
    clearTimeout(timer);
  }
}
