// Tells the ticker of servers, for `--from listening` and for the report.

import type { Server } from 'node:net';
import { Flag, type Memory } from '../runtime/layout.js';
import { Control, postAndWait, type Address } from '../runtime/messages.js';
import { liveModule } from '../../system/pristine.js';

/** Node publishes here once any TCP, HTTP or pipe server listens. */
const LISTENED = 'tracing:net.server.listen:asyncEnd';

export function followServers({ flags }: Memory, ticker: Address): void {
  liveModule('node:diagnostics_channel').subscribe(LISTENED, (message) => {
    const isPipe = typeof (message as { server: Server }).server.address() === 'string';
    if (!isPipe) flags[Flag.Served] = 1;
    if (ticker.control[Control.TooEarly] === 1) postAndWait(ticker, { type: 'listening', isPipe });
  });
}
