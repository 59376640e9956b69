// What a process's threads tell its ticker. Measurements never travel this way; they are in shared memory.

import type { SiteTable } from '../../instrument/contract.js';
import type { Note } from '../../profile/notes.js';
import type { End, Keeper, Usage } from '../../profile/types.js';
import { Atomics, BroadcastChannel, setImmediate } from '../../system/pristine.js';
import type { Buffers } from './layout.js';

/** A file that was rewritten for one thread. Through a source map, it can have several sources. */
export interface Unit {
  base: number;
  sites: SiteTable;
  sources: { path: string; source: string; builtAs?: string; onlyInMap?: boolean; noSource?: boolean }[];
  /** The file that runs. */
  path: string;
  /** For a bundle: the lines of that file at which a package's code starts, or with no name, stops. */
  packages?: [runLine: number, name: string][];
}

/** A keeper as its thread finds it. `names` lead from a variable down through fields, and `base` is the variable's unit. */
export type FoundKeeper = Pick<Keeper, 'kind' | 'count' | 'bytes'> & { names: string[]; base?: number };

/** A file that was loaded. `site` was running then, and `parent` is the file that asked, by `specifier` if it was imported. */
export interface Load {
  id: number;
  path: string;
  parent?: string;
  specifier?: string;
  site: number;
}

/** What a process knows by itself of the time since its start. `usage` is what the system had counted before that time. */
export interface Unwatched {
  wallMs: number;
  idleMs: number;
  usage: Usage;
}

export type Message =
  | {
      type: 'thread';
      thread: string;
      threadId: number;
      task: number;
      parent?: string;
      name: string;
      buffers: Buffers;
      /** Whether it starts paused, because of `--from`. */
      isEarly: boolean;
      /** How long we took to set the thread up. */
      startUpMs: number;
      /** Present if the thread has run for a while with no ticker. */
      unwatched?: Unwatched;
    }
  | { type: 'unit'; thread: string; unit: Unit }
  | { type: 'load'; thread: string; load: Load }
  /** No line has run for a while, and these keep the process alive. */
  | { type: 'lingering'; thread: string; holders: string[] }
  /** Of the runs so far of a test whose title is worked out. */
  | { type: 'slowest run'; thread: string; entry: number; title: string; ms: number }
  | { type: 'keepers'; thread: string; keepers: FoundKeeper[] }
  /** A server has begun to listen, on a port or on a pipe. */
  | { type: 'listening'; isPipe: boolean }
  | { type: 'section'; thread: string; row: number; name: string }
  /** The thread is about to run its first unprofiled package, so V8's sampler is best started now. */
  | { type: 'packages'; thread: string }
  /** `leaving`: the thread is about to end, and this is the last chance to ask V8 about it. */
  | { type: 'pause' | 'resume' | 'leaving'; thread: string }
  /** One of linetick's own threads, by the system's number for it. */
  | { type: 'helper'; task: number }
  /** The loader has dealt with these files, whether or not that gave them probes, or they are linetick's own. */
  | { type: 'seen'; paths: string[] }
  /** The files that V8 has compiled on a thread. */
  | { type: 'loaded'; paths: string[] }
  | { type: 'note'; note: Note }
  | { type: 'checkpoint' }
  /** The thread is about to do what takes a ticker to follow, such as start another thread or a process. */
  | { type: 'wanted' }
  /** The script is about to have its first handler for a signal, or no longer has any. */
  | { type: 'handler'; signal: string; hasHandler: boolean }
  /** A run is cancelled if its script never started. */
  | { type: 'end'; ending: End; columns?: number; isCancelled?: boolean };

/** Where a ticker can be reached from any thread of its process. */
export interface Address {
  channel: string;
  control: Int32Array;
}

/** The cells that all threads of a process share with its ticker. */
export const enum Control {
  /** Counts messages. The ticker sleeps on it. */
  Posted,
  /** 1 while the ticker runs, and -1 after. */
  Ready,
  /** An exit status that the ticker wants instead of 0. */
  ExitStatus,
  /** The state of the progress line. */
  Terminal,
  /** 1 while the script has the terminal in raw mode. */
  RawMode,
  /** 1 until the moment that `--from` names. */
  TooEarly,
  Length,
}

/** A message as it arrives. The sender may be waiting for `receipt` to become 1. */
export type Delivery = Message & { receipt?: Int32Array };

const { add, notify, wait } = Atomics;

/**
 * An open channel also receives everyone else's message, and so does a closed one until the event loop has turned. So a thread
 * has one at the most, and closes it at the next turn.
 */
let port: InstanceType<typeof BroadcastChannel> | undefined;

function open(channel: string): NonNullable<typeof port> {
  const opened = new BroadcastChannel(channel);
  setImmediate(() => {
    opened.close();
    port = undefined;
  }).unref();
  return opened.unref();
}

/** While this is set, it gets the thread's messages first, and returns whether it has dealt with each. */
let holder: ((message: Message) => boolean) | undefined;

export function holdMessages(take: typeof holder): void {
  holder = take;
}

export const areMessagesHeld = (): boolean => holder !== undefined;

function send({ channel, control }: Address, message: Delivery): void {
  (port ??= open(channel)).postMessage(message);
  add(control, Control.Posted, 1);
}

/** The ticker reads it at its next tick. Waking it for every file would cost more than loading that file. */
export function post(address: Address, message: Message): void {
  if (!holder?.(message)) send(address, message);
}

/** Blocks until the ticker has dealt with the message, or has stopped for good. */
export function postAndWait(address: Address, message: Message): void {
  if (holder?.(message)) return;
  const receipt = new Int32Array(new SharedArrayBuffer(4));
  send(address, { ...message, receipt });
  notify(address.control, Control.Posted);
  while (address.control[Control.Ready] > 0 && wait(receipt, 0, 0, 100) === 'timed-out');
}

export function acknowledge({ receipt }: Delivery): void {
  if (!receipt) return;
  receipt[0] = 1;
  notify(receipt, 0);
}
