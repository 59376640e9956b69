// A thread's part in `--from`. It starts paused, and tells the ticker of servers. ticker/from.ts decides when to begin.

import type { Server } from 'node:net';
import { beginGap } from '../runtime/gaps.js';
import { Flag, Gap, type Memory } from '../runtime/layout.js';
import { Board, postAndWait, type Address } from '../runtime/mail.js';
import { patch } from '../system/patch.js';
import { Reflect, liveModule } from '../system/pristine.js';

export function awaitFrom({ flags, state }: Memory, ticker: Address): void {
  flags[Flag.Paused] = 1;
  beginGap(state, Gap.Paused);
  // Every TCP, HTTP and pipe server comes through this method, which Node keeps so that it can be wrapped. A listener of
  // ours would show in the server's own list.
  patch(
    liveModule('node:net').Server.prototype,
    '_listen2',
    (listen) =>
      function (this: Server, ...args: unknown[]) {
        const result = Reflect.apply(listen, this, args) as unknown;
        if (this.listening && ticker.board[Board.TooEarly] === 1) {
          postAndWait(ticker, { type: 'listening', isPipe: typeof this.address() === 'string' });
        }
        return result;
      },
  );
}
