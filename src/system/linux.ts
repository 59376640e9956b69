// Everything that rests on a fact about Linux. On another system, or where /proc is not mounted, each function here gives
// nothing, and its caller has a portable way. LINETICK_PORTABLE=1 takes those ways on Linux too, which is how they are tested.
//
// A process that only starts Node again loads little but this file. So it saves its own built-ins, without pristine.ts.

import { attempt } from './attempt.js';
import type { Usage } from '../profile/types.js';

// eslint-disable-next-line no-restricted-properties -- No script has run yet.
const { getBuiltinModule } = process;
const { closeSync, openSync, readFileSync, readSync, readdirSync, readlinkSync } =
  getBuiltinModule('node:fs');

export const isLinux = process.platform === 'linux' && !process.env.LINETICK_PORTABLE;

const MS_PER_JIFFY = 10;
const BLOCK_BYTES = 512;
const [SPACE, ZERO] = [' ', '0'].map((character) => character.charCodeAt(0));

const onLinux = <T>(work: () => T): T | undefined => (isLinux ? attempt(work) : undefined);

const procFile = (owner: number | string, name: string): string | undefined =>
  onLinux(() => readFileSync(`/proc/${owner}/${name}`, 'utf8'));

/** The fields of `stat` that follow the name, so that the state is the first. */
const statOf = (owner: number | string): string[] | undefined =>
  procFile(owner, 'stat')
    ?.replace(/^.*\) /s, '')
    .split(' ');

// Processes

/** Whether a process has died and has not been waited for. */
export const isZombie = (pid: number): boolean => statOf(pid)?.[0] === 'Z';

/** Tells a process from an earlier one that had the same id. */
export const birthOf = (pid: number): string | undefined => statOf(pid)?.[19];

export const argumentsOf = (pid: number): string[] | undefined => procFile(pid, 'cmdline')?.split('\0');

/** The file that a process runs, whatever title it has taken. */
export const programOf = (pid: number): string | undefined =>
  onLinux(() => readlinkSync(`/proc/${pid}/exe`).replace(/ \(deleted\)$/, ''));

export const variableOf = (pid: number, name: string): string | undefined =>
  procFile(pid, 'environ')
    ?.split('\0')
    .find((pair) => pair.startsWith(`${name}=`))
    ?.slice(name.length + 1);

/** The other processes in this one's group whose environment passes a test. */
export function groupMembersWith(test: (environment: string) => boolean): number[] {
  const group = statOf('self')?.[2];
  return (onLinux(() => readdirSync('/proc')) ?? [])
    .map(Number)
    .filter((pid) => pid > 0 && pid !== process.pid && statOf(pid)?.[2] === group)
    .filter((pid) => test(procFile(pid, 'environ') ?? ''));
}

/** Whether a process neither catches a signal nor ignores or blocks it. */
export function diesOf(pid: number, signal: number): boolean {
  const masks = [...(procFile(pid, 'status') ?? '').matchAll(/^Sig(?:Blk|Ign|Cgt):\s*(\w+)/gm)];
  return (
    masks.length > 0 && masks.every(([, mask]) => ((BigInt(`0x${mask}`) >> BigInt(signal - 1)) & 1n) === 0n)
  );
}

export const hasOtherNetwork = (pid: number): boolean | undefined =>
  onLinux(() => readlinkSync(`/proc/${pid}/ns/net`) !== readlinkSync('/proc/self/ns/net'));

export interface Listener {
  host: string;
  port: number;
}

/** An address is written in groups of four bytes, each with its lowest byte first. */
function hostOf(hex: string): string {
  const bytes = hex.match(/.{8}/g)!.flatMap((group) => group.match(/../g)!.reverse());
  if (bytes.length === 4) return bytes.map((byte) => parseInt(byte, 16)).join('.');
  return bytes
    .join('')
    .replace(/.{4}(?!$)/g, '$&:')
    .replace(/^(0000:){7}000([01])$/, '::$2')
    .replace(/^::0$/, '::');
}

export function listenersOf(pid: number): Listener[] | undefined {
  const files = onLinux(() => readdirSync(`/proc/${pid}/fd`))?.map((fd) =>
    onLinux(() => readlinkSync(`/proc/${pid}/fd/${fd}`)),
  );
  const own = new Set(files);
  const table = `${procFile(pid, 'net/tcp') ?? ''}${procFile(pid, 'net/tcp6') ?? ''}`;
  const rows = [...table.matchAll(/^ *\d+: (\w+):(\w+) \S+ 0A(?: +\S+){5} +(\d+)/gm)];
  return (
    files &&
    rows.flatMap(([, host, port, inode]) =>
      own.has(`socket:[${inode}]`) ? { host: hostOf(host), port: parseInt(port, 16) } : [],
    )
  );
}

export interface ProcessRow {
  pid: number;
  parent: number;
  cpuMs: number;
  /** The name of its program. */
  name: string;
}

export const processRows = (): ProcessRow[] | undefined =>
  onLinux(() => readdirSync('/proc'))?.flatMap((entry) => {
    const [pid, stat] = [Number(entry), Number(entry) > 0 ? statOf(entry)?.map(Number) : undefined];
    const name = programOf(pid)?.replace(/.*\//, '') ?? '';
    return stat ? { pid, parent: stat[1], cpuMs: (stat[11] + stat[12]) * MS_PER_JIFFY, name } : [];
  });

/** The processor time of all the children that this process has seen end, and of theirs. */
export function childrenCpuMs(): number {
  const stat = statOf('self')?.map(Number);
  return stat ? (stat[13] + stat[14]) * MS_PER_JIFFY : 0;
}

/** A number of bytes, or `unlimited`. */
export const stackLimit = (): string | undefined =>
  /^Max stack size +(\S+)/m.exec(procFile('self', 'limits') ?? '')?.[1];

/** How much address space `ulimit -v` still allows. */
export function addressSpaceLeft(): number | undefined {
  const limit = Number(/^Max address space +(\d+)/m.exec(procFile('self', 'limits') ?? '')?.[1]);
  return limit ? limit - Number(statOf('self')?.[20]) : undefined;
}

/** Whether a descriptor is an event loop's. The first of those is the first file that Node opens for itself. */
export const isEventQueue = (fd: number): boolean | undefined =>
  onLinux(() => readlinkSync(`/proc/self/fd/${fd}`).includes('[eventpoll]'));

/** Runs another program in this very process. It only returns if that cannot be done. */
export function replaceProcess(file: string, args: string[]): void {
  if (!isLinux || !process.execve) return;
  // It is experimental, and would say so.
  process.removeAllListeners('warning');
  onLinux(() => process.execve!(file, args, process.env));
}

/** The shell that supervise/processes/watchdog.ts leaves in the process group. */
export const WATCHDOG_SHELL = isLinux ? '/bin/sh' : undefined;

// Threads of this process. Linux calls them tasks, and gives each a number.

/** The calling thread's number, or 0. */
export const ownTask = (): number => parseInt(procFile('thread-self', 'stat') ?? '0');

export function usageOf(task: number): Partial<Usage> | undefined {
  const owner = `self/task/${task}`;
  const stat = statOf(owner)?.map(Number);
  if (!stat) return undefined;
  const counters = `${procFile(owner, 'status')}\n${procFile(owner, 'io')}`;
  const counter = (name: string): number =>
    Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(counters)?.[1] ?? 0);
  return {
    minorPageFaults: stat[7],
    majorPageFaults: stat[9],
    cpuUserMs: stat[11] * MS_PER_JIFFY,
    cpuSystemMs: stat[12] * MS_PER_JIFFY,
    voluntaryContextSwitches: counter('voluntary_ctxt_switches'),
    involuntaryContextSwitches: counter('nonvoluntary_ctxt_switches'),
    fsReads: Math.floor(counter('read_bytes') / BLOCK_BYTES),
    fsWrites: Math.floor(counter('write_bytes') / BLOCK_BYTES),
  };
}

/** How long a process's main thread has run, and been ready to run with no core to run on. */
export function scheduleOf(pid: number): { cpuMs: number; starvedMs: number } | undefined {
  const nanoseconds = procFile(pid, 'schedstat')?.split(' ').map(Number);
  return nanoseconds && { cpuMs: nanoseconds[0] / 1e6, starvedMs: nanoseconds[1] / 1e6 };
}

export interface TaskState {
  isAsleep(): boolean;
  waitedMs(): number | undefined;
  close(): void;
}

/** Keeps the thread's files open, so that asking is cheap enough for every tick. */
export function openTaskState(task: number): TaskState | undefined {
  const fd = onLinux(() => openSync(`/proc/self/task/${task}/stat`, 'r'));
  if (fd === undefined) return undefined;
  const schedule = onLinux(() => openSync(`/proc/self/task/${task}/schedstat`, 'r'));
  const start = new Uint8Array(64);
  const readSchedule = (): number => readSync(schedule!, start, 0, start.length, 0);
  const read = (): number => readSync(fd, start, 0, start.length, 0);
  return {
    isAsleep() {
      const length = onLinux(read);
      // The state follows the name, which is in parentheses. A thread that has ended does no work either.
      return !length || start[start.lastIndexOf(')'.charCodeAt(0), length - 1) + 2] === 'S'.charCodeAt(0);
    },
    waitedMs() {
      const length = schedule === undefined ? 0 : onLinux(readSchedule);
      if (!length) return undefined;
      // It is the second number, in nanoseconds.
      let waited = 0;
      for (let at = start.indexOf(SPACE) + 1; start[at] > SPACE; at++) {
        waited = 10 * waited + start[at] - ZERO;
      }
      return waited / 1e6;
    },
    close: () => [fd, schedule].forEach((each) => each === undefined || closeSync(each)),
  };
}
