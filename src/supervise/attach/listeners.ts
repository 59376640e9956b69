// The ports that a process listens on. Its flags cannot be trusted to say where its inspector is, since a title hides them.

import { listenersOf, type Listener } from '../../system/linux.js';
import { outputOf } from '../../system/process-table.js';

export type { Listener };

export const addressOf = ({ host, port }: Listener): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;

export const isLoopback = ({ host }: Pick<Listener, 'host'>): boolean =>
  /^(127\.[\d.]+|localhost|::1)$/.test(host);

/** Where to connect to reach a listener. */
export const reachable = ({ host, port }: Listener): Listener => ({
  host: host === '0.0.0.0' || host === '*' ? '127.0.0.1' : host === '::' ? '::1' : host,
  port,
});

/** Undefined if the system does not tell. */
export function listeners(pid: number): Listener[] | undefined {
  const known = listenersOf(pid);
  if (known) return known;
  const [text, row] =
    process.platform === 'win32'
      ? [
          outputOf('netstat', '-ano'),
          new RegExp(String.raw`^\s*TCP\s+\[?(\S+?)\]?:(\d+)\s+\S+:0\s.*\s${pid}\s*$`, 'gm'),
        ]
      : [
          outputOf('lsof', '-nP', '-a', '-p', String(pid), '-iTCP', '-sTCP:LISTEN', '-Fn'),
          /^n\[?(\S+?)\]?:(\d+)$/gm,
        ];
  return text === undefined
    ? undefined
    : [...text.matchAll(row)].map(([, host, port]) => ({ host, port: Number(port) }));
}
