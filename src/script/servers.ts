// Tells the ticker of servers, for `--from listening` and for the report.

import type { Server } from 'node:net';
import { Flag, type Memory } from '../runtime/layout.js';
import { Board, postAndWait, type Address } from '../runtime/mail.js';
import { whenLoaded } from '../system/built-ins.js';
import { patch } from '../system/patch.js';
import { Reflect } from '../system/pristine.js';

export function followServers({ flags }: Memory, ticker: Address): void {
  // Every TCP, HTTP and pipe server comes through this method, which Node keeps so that it can be wrapped. A listener of
  // ours would show in the server's own list.
  whenLoaded('net', ({ Server }) =>
    patch(
      Server.prototype,
      '_listen2',
      (listen) =>
        function (this: Server, ...args: unknown[]) {
          const result = Reflect.apply(listen, this, args) as unknown;
          if (!this.listening) return result;
          const isPipe = typeof this.address() === 'string';
          if (!isPipe) flags[Flag.Served] = 1;
          if (ticker.board[Board.TooEarly] === 1) postAndWait(ticker, { type: 'listening', isPipe });
          return result;
        },
    ),
  );
}
