// The memory that a profiled thread shares with the ticker. Every slot and column is named here.

import { Cell } from '../../instrument/contract.js';
import { addressSpaceLeft } from '../../system/linux.js';
import { Table } from './table.js';

/*
 * `probes` is the Int32Array that rewritten code writes to:
 *
 *   0         1     2       3          FIRST_SITE              MAX_SITES   STACK_BASE
 *   | Running | Top | Spare | Zero | … | one counter per site  |           | slot | slot | …
 *
 * `Running` is the site that the thread is at, and site 0 means "none". Each frame has a slot, which holds the site that
 * called it, as a return address would. `Top` is the first free slot. Those two cells are neighbours, so that the ticker
 * can read both with one load; run/recorder/stack-reader.ts says why it must.
 */

export const enum Slot {
  /** The slot of a frame that is off the stack. */
  Suspended,
}

/** Counters start 128 bytes in, so that the ticker can read them without touching the cache line of Cell.Running. */
export const FIRST_SITE = 32;
export const MAX_SITES = 1 << 22;
/** Off a page boundary, so that the busiest frames and counters do not alias in the processor's cache. */
export const STACK_BASE = MAX_SITES + 512;
export const MAX_DEPTH = 1 << 19;
export const MAX_CALL_NODES = 50_000;
/** Of spans and of trips, whose rows waits.ts describes. */
export const MAX_ROWS = 5000;
/** How often a timer of ours fires on the thread. run/script/heartbeat.ts says why. */
export const HEARTBEAT_MS = 100;

export const enum Flag {
  NextSite,
  Ended,
  /** 1 once the thread has loaded a package that is not profiled. */
  HasPackages,
  Paused,
  /** 1 while the script itself wants recording paused, and not only `--from`. */
  PausedByScript,
  /** 1 while the thread works out what it holds. */
  ReadsHeld,
  /**
   * As a wait begins or ends, about once in a tick, the thread reports which turn its event loop is in. These are the number
   * of reports, the last turn, and how many waits ended in another turn than the report before.
   */
  LoopReports,
  LoopTurn,
  TurnsInWaits,
  /** The site of the first wait that has ended since the last tick, or 0. */
  FirstWoken,
  /** 1 once the held bytes have been written. */
  KnowsHeld,
  /** 1 once the thread has started a worker or a child process. */
  HasChildren,
  /** While the thread is in `spawnSync` or its like: a number that tells this call from the last. Otherwise 0. */
  BlockingCall,
  /** On the sample clock, the line that made that call. */
  BlockingLine,
  /** Changes whenever `State.Now` does. */
  Epoch,
  /** 1 once a server of this thread has listened on a port. */
  Served,
  /** How many modules Node's hooks thread is finding or reading for this thread. */
  Loading,
  /** The number of the file that Node was last seen to be loading with no line on the stack, or 0; and the numbers given out. */
  Load,
  Loads,
  /** 1 if Node takes coverage or a CPU profile of the thread. It would complain on stderr of the sampler's spare profile. */
  IsProfiledByNode,
  /** 1 once V8 takes coverage of the thread. */
  IsCovered,
  /** For each of the oldest jobs on the thread pool: the site that started it, plus 1. They take POOL_THREADS cells. */
  Pool,
  Length = Pool + 4,
}

/** So many jobs run at once, unless UV_THREADPOOL_SIZE says otherwise. */
export const POOL_THREADS = Flag.Length - Flag.Pool;

/** Stretches of time that belong to no line. Each takes two slots of `state`. */
export const enum Gap {
  /** The thread is blocked while a file is rewritten. */
  Rewriting = 0,
  /** A file is rewritten for this thread while its event loop goes on. */
  Background = 2,
  Paused = 4,
  /** V8 has stopped the thread to start its own sampler. The ticker opens and closes this one. */
  Engine = 6,
}

export const enum GapSlot {
  /** See gaps.ts. */
  Clock,
  /** How much of that time the accumulator has dealt with. */
  Seen,
}

export const enum State {
  StartedAt = 8,
  /** The time up to which the accumulator has charged. */
  ChargedTo,
  /** A clock that stands still during gaps and probes. Totals and waits are measured on it. */
  Now,
  Depth,
  CallNodes,
  Spans,
  Trips,
  WaitingSites,
  EmptyMs,
  RewritingMs,
  BackgroundMs,
  PausedMs,
  ProbeMs,
  /** A clock that only runs while the thread is asleep with an empty stack. The ticker advances it. */
  IdleMs,
  /** When the thread's heartbeat last came, and how long its event loop had then been idle, by its own count. */
  BeatAt,
  LoopIdleMs,
  /** What `IdleMs` read at the first heartbeat after the last line ran, or -1. */
  QuietSince,
  /** 1 while the thread is in `Atomics.wait` with an empty stack. It is only kept where the system cannot tell. */
  Blocked,
  /** The heap's size, when it was last seen. */
  HeapBytes,
  UnplacedBytes,
  HeldBufferBytes,
  Length,
}

/** For each site, the sites that stand for its line, its function, both together, and its counter. */
export const enum Link {
  Line,
  Function,
  Place,
  Counter,
  /** The site itself or, for a line call, the site that it belongs to. */
  Whole,
  /** A count, not a site: how often a throw has left the site in the middle of a hit. */
  Abandoned,
  /** For a site that awaits a call in a loop: that loop. */
  Loop,
  /** Not a site, but its Pace. */
  Pace,
  /** A flag: 1 for a site that calls `setTimeout` itself. */
  SetsTimer,
  /** A flag: 1 for a site that runs outside its frame's `try`. */
  IsUnguarded,
  Width,
}

/** For each site. An opener is the depth of the outermost frame that is on the line or in the function. */
export const enum Time {
  Self,
  Max,
  /** The shortest hit plus one, so that 0 can mean "none yet". */
  MinPlusOne,
  LineTotal,
  LineOpener,
  FunctionTotal,
  FunctionOpener,
  /** What was taken out for the site's counter and, at a function's entry, for pushing and popping its frames. */
  Doubt,
  Framing,
  Width,
}

/** For each site that waits, in `waiters`. A leaf is a waiter that is not waiting for another profiled `await`. */
export const enum Waiters {
  Count,
  Waiting,
  Leaves,
  Peak,
  /** Waits for a callback or a promise that have begun. They may never end, and only count if they do. */
  Unsure,
  /** Goes up when one of those turns out to be no wait, and down when one ends. */
  Misses,
  /** When its row of `waits` was last brought up to date. */
  Epoch,
  Width,
}

/** For each site that waits. */
export const enum Wait {
  /** The number of waits for callbacks, plus the overflow from the 32-bit `Waiters.Count`. */
  Count,
  SettledTo,
  Total,
  Span,
  Own,
  /** The time of all waiters that were not known to be leaves, and the part of it that was found to be their own afterwards. */
  Unsure,
  Confirmed,
  /** The time of the waits whose end was looked at, and that time multiplied by how far each was from the main work. */
  Seen,
  Aside,
  /** 1 once a callback that was handed over here has turned out to be a listener. */
  IsListener,
  /** 1 once the site is in `waitingSites`. */
  IsListed,
  /** For callbacks: the last unbroken stretch of waiting. */
  StretchStart,
  StretchEnd,
  Width,
}

/** For each frame that the accumulator holds open. */
export const enum Open {
  Site,
  Node,
  Start,
  /** Time that this hit spent before a suspension, or -1 if this is only a later part of a hit. */
  Earlier,
  /** The call that the frame is in, or 0. */
  LineCall,
  Width,
}

/** For each node of the call tree. Node 0 is the root. */
export const enum Call {
  Parent,
  Place,
  Self,
  /** 1 if the place is already on the path to this node. */
  Repeats,
  Width,
}

/** For each named section, which borrows a site's number. */
export const enum Section {
  Count,
  Total,
  Min,
  Max,
  Width,
}

/** For each site, under `--memory`. A site has allocated `Earlier` plus `Recent`. Row 0 is for bytes of no line. */
export const enum Bytes {
  Earlier,
  Recent,
  /** For a function's entry, and for a file's first site. */
  Held,
  HeldAtTop,
  /** In Buffers and typed arrays that the site made. */
  HeldBuffers,
  Width,
}

const FIRST_TABLE_BYTES = 1 << 14;

/** The width of each table, and its rows if it has not one for each site. */
const TABLES = {
  links: [Link.Width],
  times: [Time.Width],
  waits: [Wait.Width],
  sections: [Section.Width],
  bytes: [Bytes.Width],
  waitingSites: [1],
  spans: [5, MAX_ROWS],
  trips: [3, MAX_ROWS],
  open: [Open.Width, MAX_DEPTH],
  calls: [Call.Width, 2 * MAX_CALL_NODES],
} as const;

type TableName = keyof typeof TABLES;

/** What is posted between threads. */
export type Buffers = Record<'probes' | 'waiters' | 'flags' | 'state' | TableName, SharedArrayBuffer>;

export interface Memory extends Record<TableName, Table> {
  probes: Int32Array;
  waiters: Int32Array;
  flags: Int32Array;
  state: Float64Array;
}

/** What a site's counter reads now. While that stays the same, so does the hit that is running. */
export function counterOf({ probes, links }: Memory, site: number): number {
  return site > 0 ? probes[links.get(site, Link.Counter)] : 0;
}

/** Each function that the event loop calls overwrites the stack's first slot, so this stays there for as long as no line runs. */
export const UNTOUCHED = 1;

export const isStackUntouched = ({ probes }: Memory): boolean => probes[STACK_BASE] === UNTOUCHED;

function eachTable<T>(make: (name: TableName, width: number, rows?: number) => T): Record<TableName, T> {
  const entries = Object.entries(TABLES).map(([name, [width, rows]]) => [
    name,
    make(name as TableName, width, rows),
  ]);
  return Object.fromEntries(entries) as Record<TableName, T>;
}

/** The tables reserve about 400 bytes of address space for each site, and may take a tenth of what `ulimit -v` leaves. */
function sitesThatFit(): number {
  return Math.min(MAX_SITES, Math.floor((addressSpaceLeft() ?? Infinity) / 10 / 400));
}

/** Only pages that are written to take up memory. */
export function allocate(sites = sitesThatFit()): Buffers {
  const buffers = {
    probes: new SharedArrayBuffer(4 * (STACK_BASE + MAX_DEPTH)),
    waiters: new SharedArrayBuffer(4 * Waiters.Width * sites),
    flags: new SharedArrayBuffer(4 * Flag.Length),
    state: new SharedArrayBuffer(8 * State.Length),
    ...eachTable(
      (_, width, rows = sites) =>
        new SharedArrayBuffer(FIRST_TABLE_BYTES, {
          maxByteLength: Math.max(FIRST_TABLE_BYTES, 8 * width * rows),
        }),
    ),
  };
  new Int32Array(buffers.probes)[Cell.Top] = STACK_BASE;
  new Int32Array(buffers.flags)[Flag.NextSite] = FIRST_SITE;
  // No site has been brought up to date yet.
  new Int32Array(buffers.flags)[Flag.Epoch] = 1;
  return buffers;
}

/** Memory that was posted to another thread arrives without its tables' methods. */
export function revived(memory: Memory): Memory {
  return {
    ...memory,
    ...eachTable((name, width) => Object.assign(new Table(undefined, width), memory[name])),
  };
}

export function view(buffers: Buffers): Memory {
  return {
    probes: new Int32Array(buffers.probes),
    waiters: new Int32Array(buffers.waiters),
    flags: new Int32Array(buffers.flags),
    state: new Float64Array(buffers.state),
    ...eachTable((name, width) => new Table(buffers[name], width)),
  };
}
