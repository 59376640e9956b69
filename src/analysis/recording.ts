// A recording is what a process measured, as plain data, before anything is worked out from it. Its size does not grow
// with the length of the run. Times are milliseconds. A thread starts at `fromMs` of its process, and counts its own moments from then.

import { Runtime } from 'node:inspector';
import type { Note } from '../profile/notes.js';
import type {
  End,
  FunctionProfile,
  LineProfile,
  Mode,
  Place,
  SectionProfile,
  Usage,
} from '../profile/types.js';
import type { FoundKeeper, Load, Unit } from '../run/runtime/messages.js';
import type { SiteWaits, Span } from '../run/runtime/waits.js';

/** What a recording that is kept on disk calls itself. Unlike a profile, it may change in any release. */
export const RECORDING_FORMAT = 'linetick-recording';

/** All the processes of one run. */
export interface RunRecording {
  format: typeof RECORDING_FORMAT;
  command: string[];
  mode: Mode;
  ending: End;
  /** As `Date.now()` counts. */
  startedAt: number;
  wallMs: number;
  /** The moment at which `--from` let recording begin. */
  fromMs?: number;
  /** The process that the run started with. There is none if that was a shell or a tool, such as npm. */
  main?: Recording;
  others: Recording[];
}

export interface Recording {
  command: string[];
  cwd: string;
  /** It is the run's, unless the process could not have probes. */
  mode?: Mode;
  node: string;
  platform: string;
  /** As `Date.now()` counts. */
  startedAt: number;
  ending: End;
  stoppedAt?: Place;
  /** Whether the process went on working after this was taken. */
  goesOn?: boolean;
  usage: Usage;
  notes: Note[];
  versions?: Record<string, string>;
  /** Each file stands here once, however many threads ran it. */
  units: Omit<Unit, 'base'>[];
  /** The main thread first. */
  threads: ThreadRecording[];
  /** For the progress line of another process. */
  hottest?: Place & { selfMs: number };
}

export interface ThreadRecording {
  name: string;
  /** Whether it is its process's main thread. */
  isMain: boolean;
  fromMs: number;
  /** Our own time before the thread's clock started, and after it stopped. */
  startUpMs: number;
  savingMs?: number;
  /** Each is an index into the process's `units`, and the number of its first site on this thread. */
  units: [unit: number, base: number][];
  breakdown: Breakdown;
  /** Only those that have a figure. Site 0 stands for no line. */
  sites: SiteFigures[];
  /** The call tree. Nodes are numbered from 1, and 0 is the root. */
  calls: [parent: number, site: number, selfMs: number][];
  sections: SectionProfile[];
  history: History;
  spans: Span[];
  blockingCalls: BlockingCall[];
  /** The time in which it only waited for the thread pool, by the site that started the work. */
  pool?: [site: number, ms: number][];
  /** The time in which it only waited for a core, by the node that was charged for that. */
  coreWaits?: [node: number, ms: number][];
  loads: (Load & { bytes: number })[];
  situations: Situation[];
  /** The share of a site's waiting that a loop waited for, one pass at a time. */
  trips: [site: number, loop: number, share: number][];
  /** The idle time after the last line, and what kept the process alive. */
  lingering?: { idleMs: number; holders: string[] };
  slowestRuns?: [entry: number, run: FunctionProfile['slowestRun']][];
  served?: boolean;
  samples: Samples;
  /** The longest time that one tick charged, if that was long. */
  stall?: { site: number; ms: number };
  /** Under `--memory`. `heldBufferBytes` are those that no site is known to have made. */
  bytes?: { knowsHeld: boolean; unplacedBytes: number; heldBufferBytes: number; keepers: FoundKeeper[] };
}

export interface Breakdown {
  wallMs: number;
  /** With no line on the stack, and the part of that in which the thread seemed to sleep. */
  emptyMs: number;
  asleepMs: number;
  /** Where the system cannot tell sleep from work: the work that is known to have been taken for sleep. */
  missedMs: number;
  /** Whether more of it may have been, while V8's sampler was on. */
  isSleepGuessed: boolean;
  oursMs: number;
  probeMs: number;
  pausedMs: number;
  skippedMs?: number;
  starvedMs?: number;
  /** The part of that which the analysis has taken out of the places that it fell on. */
  noCoreMs?: number;
  ticks: number;
}

/** The time with no line on the stack in which the same sites were waiting or, if none was, in which Node was loading the same file. */
export interface Situation {
  /** Each has the sum of the times of its leaves and of its other waiters, and the work that led up to the end of its waits. */
  waiting: [site: number, leafMs: number, unsureMs: number, wakingMs: number][];
  load: number;
  workMs: number;
  idleMs: number;
}

/** A figure that is 0 is left out. */
export interface SiteFigures {
  site: number;
  hits?: number;
  selfMs?: number;
  /** What was taken out of it as the probes' time, and may have been its own. */
  doubtMs?: number;
  /** On a function's entry: the time in which its frames were marked. */
  framingMs?: number;
  /** The total of a line is on its first site, and that of a function on its entry. */
  lineMs?: number;
  functionMs?: number;
  maxMs?: number;
  minMs?: number;
  ranInPause?: boolean;
  waits?: SiteWaits;
  /** The analysis adds these two. */
  poolMs?: number;
  loaded?: LineProfile['loaded'];
  allocatedBytes?: number;
  /** By the function whose entry this is, by the top level that starts here, and in Buffers that this site made. */
  heldBytes?: number;
  heldAtTopBytes?: number;
  heldBufferBytes?: number;
}

export type Activity = 'work' | 'idle' | 'ours' | 'probes' | 'paused';

/** What the ticks found a thread at, in stretches of equal length. A line is known by its first site or, on
 * the sample clock, by the innermost profiled frame. */
export interface History {
  binMs: number;
  bins: (Record<Activity | 'selfMs' | 'heapBytes', number> & { lines: [site: number, ms: number][] })[];
  /** Each line's longest block of the event loop, and how many it had. */
  blocks: [site: number, ms: number, atMs: number, count: number][];
}

/** One call of `spawnSync` or its like. `ms` is what its line was charged for it. */
export interface BlockingCall {
  fromMs: number;
  toMs: number;
  ms: number;
  site: number;
  /** On the sample clock, which has no site for it: its line in the code that runs. */
  runLine: number;
  lineCall: number;
  node: number;
}

// What is known of the moment of a sample, if ticks did not find one site then.
export const ASLEEP = -2;
/** On the sample clock: the time is known to be on no line. */
export const OFF_LINES = -5;
/** On the sample clock: V8 was running promises, after the sample's frame. */
export const PROMISES = -6;
/** On the sample clock: the thread was in a blocking call, whose index is taken from this. */
export const BLOCKED = -8;
/** No line ran. The index of the situation is taken from this. */
export const SITUATION = -1_000_000;

/** V8's samples of a thread, summed. */
export interface Samples {
  /** A tree, in which a parent comes before its children. */
  frames: SampledFrame[];
  /** The time of the samples in a frame, by what the ticks found at those moments. 0 if that is not known. */
  tallies: [frame: number, site: number, ms: number][];
  functions: (readonly [url: string, name: string, ms: number])[];
  /** Garbage collection. Its time is also in the tally of the sample that it followed. */
  gcMs: number;
  count: number;
}

export interface SampledFrame extends Runtime.CallFrame {
  /** An index into `frames`, or -1. */
  parent: number;
  /** In a profiled file: how many samples found the function itself on each of its lines, as V8 counts those. */
  ticks?: Record<number, number>;
}
