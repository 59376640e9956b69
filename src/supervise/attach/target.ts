// What can be known of a running process from outside. SIGUSR1 kills most programs, so nothing is sent before this is read.

import { basename } from 'node:path';
import { codeOf } from '../../profile/errors.js';
import { counted } from '../../profile/numbers.js';
import { argumentsOf, diesOf, hasOtherNetwork, isZombie, programOf, variableOf } from '../../system/linux.js';
import { descendantsOf, outputOf } from '../../system/process-table.js';
import { constants } from 'node:os';
import { isLoopback, type Listener } from './listeners.js';

const DEFAULT_PORT = 9229;
const NODE = /^node(js)?[\d.-]*(\.exe)?$/i;
const MOST_NAMED = 4;
/** A child is busy if it has worked for this long while we watched. */
const BUSY_MS = 50;

/** `expected` is where its flags say that its inspector listens. `hazard` says why it must not be signalled. */
export interface Target {
  expected: Listener;
  hazard?: string;
}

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
    const [name, words] = ['ucomm=', 'args='].map(
      (column) => outputOf('ps', '-o', column, '-p', String(pid)) ?? 'unknown',
    );
    // Some systems give the name of its first thread, which Node sets from release 24.
    return { name: name.endsWith('MainThread') ? basename(words.split(' ')[0]) : name, words };
  }
  const row = outputOf('tasklist', '/fi', `PID eq ${pid}`, '/fo', 'csv', '/nh') ?? '';
  return { name: new RegExp(`^"([^"]*)","${pid}"`, 'm').exec(row)?.[1] ?? 'unknown', words: '' };
}

/** The processor time so far of each Node process that a process has started, by its id. */
export function nodeChildrenOf(pid: number): Map<number, number> {
  const rows = descendantsOf(pid).filter(({ name }) => NODE.test(name) || name.endsWith('MainThread'));
  return new Map(rows.map((row) => [row.pid, row.cpuMs]));
}

/** Words that name the children which have worked since `before`, the busiest first. Undefined if there is none. */
export function childrenWords(now: Map<number, number>, before?: Map<number, number>): string | undefined {
  const worked = [...now].map(([pid, ms]) => ({ pid, ms: ms - (before?.get(pid) ?? 0) }));
  const named = worked.filter(({ ms }) => !before || ms >= BUSY_MS).sort((a, b) => b.ms - a.ms);
  const commands = named.slice(0, MOST_NAMED).map(({ pid }) => `\`linetick attach ${pid}\``);
  const children = counted(named.length, `${before ? 'busy ' : ''}Node child`).replace(/childs$/, 'children');
  return named.length > 0
    ? `has ${children}; sample ${named.length > 1 ? 'one' : 'that'} with ${commands.join(' or ')}`
    : undefined;
}

function hazardOf(pid: number, words: string): string | undefined {
  if (/--disable[-_]sigusr1/.test(words) || diesOf(pid, constants.signals.SIGUSR1)) {
    return 'it does not catch SIGUSR1, which would end it; start it with --inspect';
  }
  const isSecret = /--inspect[-_]publish[-_]uid[= ](?!\S*http)/.test(words);
  return isSecret ? 'its inspector would not tell us its address, so we could not close it' : undefined;
}

/** Throws an error with the reason, unless the process is Node and within our reach. */
export function findTarget(pid: number, port?: number): Target {
  try {
    process.kill(pid, 0);
  } catch (error) {
    throw codeOf(error) === 'EPERM' ? error : new Error('there is no such process');
  }
  if (isZombie(pid)) throw new Error('it has ended');
  const { name, words } = describe(pid);
  if (!NODE.test(name)) {
    const children = childrenWords(nodeChildrenOf(pid));
    throw new Error(`it is ${name}, and not Node${children ? `. It ${children}` : ''}`);
  }
  if (hasOtherNetwork(pid)) {
    throw new Error('it has a network of its own, as in a container; run linetick in there');
  }
  // Each flag gives a host, a port or both, and the last of each counts.
  const values = [
    ...words.matchAll(/--(?:inspect(?:[-_](?:brk|wait))?=|(?:inspect|debug)[-_]port[= ])"?([^\s"]+)/g),
  ].map(([, value]) => /^\[?(.*?)\]?(?:(?:^|:)(\d+))?$/.exec(value)!);
  const host = values.findLast((value) => value[1])?.[1] ?? '127.0.0.1';
  if (!isLoopback({ host })) {
    throw new Error(`its inspector is set to listen on ${host}, where other machines could run code in it`);
  }
  const named = Number(values.findLast((value) => value[2])?.[2] ?? DEFAULT_PORT);
  return { expected: { host, port: port ?? named }, hazard: hazardOf(pid, words) };
}
