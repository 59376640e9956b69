// What can be known of a running process from outside. SIGUSR1 kills most programs, so nothing is sent before this is read.

import { execFileSync } from 'node:child_process';
import { basename } from 'node:path';
import { codeOf } from '../profile/errors.js';
import { argumentsOf, isZombie, programOf, variableOf } from '../system/linux.js';

const DEFAULT_PORT = 9229;
const NODE = /^node(js)?[\d.-]*(\.exe)?$/i;

/** Where its inspector listens, or would. */
export interface Target {
  host: string;
  port: number;
}

const output = (file: string, ...args: string[]): string =>
  execFileSync(file, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] }).trim();

/** The name of its program, and the words that it was started with, as far as the system tells. */
function describe(pid: number): { name: string; words: string } {
  const program = programOf(pid);
  if (program) {
    return {
      name: basename(program),
      words: `${variableOf(pid, 'NODE_OPTIONS') ?? ''} ${argumentsOf(pid)?.join(' ')}`,
    };
  }
  if (process.platform !== 'win32') {
    const [name, words] = ['ucomm=', 'args='].map((column) => output('ps', '-o', column, '-p', String(pid)));
    // Some systems give the name of its first thread, which Node sets from release 24.
    return { name: name.endsWith('MainThread') ? basename(words.split(' ')[0]) : name, words };
  }
  const row = output('tasklist', '/fi', `PID eq ${pid}`, '/fo', 'csv', '/nh');
  return { name: new RegExp(`^"([^"]*)","${pid}"`, 'm').exec(row)?.[1] ?? 'unknown', words: '' };
}

/** Throws an error with the reason, unless the process is Node and we may signal it. */
export function findTarget(pid: number, port?: number): Target {
  try {
    process.kill(pid, 0);
  } catch (error) {
    throw codeOf(error) === 'EPERM' ? error : new Error('there is no such process');
  }
  if (isZombie(pid)) throw new Error('it has ended');
  const { name, words } = describe(pid);
  if (!NODE.test(name)) throw new Error(`it is ${name}, and not Node`);
  const flags = [
    ...words.matchAll(
      /--(?:inspect(?:[-_](?:port|brk|wait))?|debug[-_]port)[= ](?:(\S+):)?(\d+)(?!\S)|--inspect(?:[-_]port)?=([^\s\d]\S*|\d+\.\S+)/g,
    ),
  ];
  const [, host = flags.at(-1)?.[3] ?? '127.0.0.1', named] = flags.at(-1) ?? [];
  if (!/^(127\.[\d.]+|localhost|\[::1\])$/.test(host)) {
    throw new Error(`its inspector is set to listen on ${host}, where other machines could run code in it`);
  }
  if (port === undefined && named === '0') {
    throw new Error('its inspector takes any free port; open it yourself, and name that with --port');
  }
  return { host: host.replace(/[[\]]/g, ''), port: port ?? Number(named ?? DEFAULT_PORT) };
}
