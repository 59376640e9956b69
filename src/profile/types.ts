// The saved profile. docs/profile-format.md explains what may change between releases.
// Times are milliseconds. Lines start at 1 and columns at 0.

export const FORMAT = 'linetick-profile';
export const VERSION = 1;

export type Clock = 'tick' | 'exact';

/** How a run measures: on one of the two clocks or, under `--memory`, by reading the heap at each site. */
export type Mode = Clock | 'memory';

/** When recording begins: after this many milliseconds, or when a server first listens. */
export type From = number | 'listening';

/** `checkpoint`: the profile was saved while the script ran, and the process died later. */
export type Ending = 'exit' | 'error' | 'signal' | 'timeout' | 'checkpoint';

export interface Profile {
  format: typeof FORMAT;
  version: typeof VERSION;
  run: Run;
  /** Summed over threads and processes, like `tree` and `sections`. */
  files: FileProfile[];
  /** The line-level call tree. A parent comes before its children. */
  tree: CallNode[];
  /** The main thread first. */
  threads: ThreadProfile[];
  sections: SectionProfile[];
  /** Time inside code that was not profiled, as V8's own sampler found it. */
  packages?: PackageProfile[];
  /** Which of Node's modules V8's sampler found `run.nodeMs` in, the most first. They need not add up to it. */
  nodeModules?: { name: string; selfMs: number }[];
  /** After `--memory`: what keeps most of the held bytes, the largest first. */
  keepers?: Keeper[];
  /** Absent when several runs were combined. */
  timeline?: Timeline;
  /** What could not be profiled as asked, and why. */
  notes: string[];
  /** The kind of each of `notes`, for programs. A later release may add kinds. */
  noteKinds?: string[];
}

/** Where one thread's time went. With its lines' self time, the last three add up to the first. */
export interface Books {
  wallMs: number;
  /** The event loop had nothing to do. */
  idleMs: number;
  /** Busy with no profiled line on the stack, or paused. */
  outsideMs: number;
  /** Rewriting files, starting V8's sampler, and the probe cost that was taken out of the lines. */
  profilerMs: number;
}

/** What the operating system counted while the script ran, for all profiled processes together. */
export interface Usage {
  cpuUserMs: number;
  cpuSystemMs: number;
  /** Of the largest process. */
  peakMemoryBytes: number;
  minorPageFaults: number;
  majorPageFaults: number;
  voluntaryContextSwitches: number;
  involuntaryContextSwitches: number;
  /** On Linux, in blocks of 512 bytes. Elsewhere, in operations. */
  fsReads: number;
  fsWrites: number;
}

/** The books are the main thread's. */
export interface Run extends Books, Usage {
  command: string[];
  /** ISO 8601, in UTC. */
  startedAt: string;
  clock: Clock;
  end: Ending;
  /** Null if the process died by a signal or had not ended. */
  exitCode: number | null;
  signal?: string;
  /** The line that was running when a signal, a timeout or a checkpoint came. */
  stoppedAt?: Place;
  node: string;
  platform: string;
  /** How many ticks found a profiled line running. 0 on the exact clock. */
  ticks: number;
  /** The part of `profilerMs` that is probe cost. */
  probeMs: number;
  /** Garbage collection, on all threads. It is also a part of the line or the package that it interrupted. */
  gcMs?: number;
  /** The part of all threads' `outsideMs` that is known to be Node's own code. */
  nodeMs?: number;
  /** The part of all threads' `outsideMs` in which recording was paused. */
  pausedMs?: number;
  /** The time before `--from`, without the profiler's own. */
  skippedMs?: number;
  /** How long profiled threads were ready to run and had no core. Only Linux tells. */
  starvedMs?: number;
  /** Under a command, the time in which none of the profiled processes was running. */
  elsewhereMs?: number;
  /** Present if bytes were measured. That bends every time in the profile. */
  memory?: true;
  /** Allocated with no profiled line running. */
  outsideBytes?: number;
  /** Allocated by one of several lines that were not being watched. */
  unplacedBytes?: number;
  /** Still held, and in no function's figure. Absent if what is held is not known. */
  otherHeldBytes?: number;
  /** How many threads ran profiled code, and were stopped before they could say what they held. */
  threadsWithoutHeld?: number;
  /** Present if several runs were combined: their figures are either added up or averaged. */
  combined?: { as: 'sum' | 'mean'; scriptMs: number[]; starvedMs?: number[] };
}

export interface Place {
  path: string;
  line: number;
}

export interface FileProfile {
  /** Relative to the working directory, with `/`. */
  path: string;
  source: string;
  /** One for each line that has a site, run or not, in order. */
  lines: LineProfile[];
  functions: FunctionProfile[];
  sites: SiteProfile[];
  /** With `--memory`: made by its top level, and still held at the end. */
  retainedBytes?: number;
  /** Its text came from a source map, and there was no such file. */
  onlyInMap?: boolean;
  /** Some of its work was not recorded, so its figures are lower bounds. */
  partial?: boolean;
}

export interface LineProfile {
  line: number;
  hits: number;
  selfMs: number;
  totalMs: number;
  waitMs: number;
  maxMs: number;
  /** Exact clock only. */
  minMs?: number;
  /** The standard deviation of `selfMs` over repeated runs. */
  selfSdMs?: number;
  /** The same for `waitMs`. */
  waitSdMs?: number;
  /** Present if the line has waited. */
  waits?: Waits;
  /** How `selfMs` splits, if the line holds several calls. */
  calls?: CallProfile[];
  /** With `--memory`: heap and Buffers, with built-ins and unprofiled packages. */
  allocatedBytes?: number;
  /** It also ran while recording was paused, so its figures are lower bounds. */
  partial?: boolean;
}

export interface CallProfile {
  /** The last identifier of the callee. */
  name: string;
  column: number;
  endColumn: number;
  /** With the callbacks that stand on the same line. */
  selfMs: number;
}

export interface Waits {
  count: number;
  /** The most that were waiting here at once. For callbacks, a lower bound. */
  peak: number;
  /** For how long at least one was waiting. */
  spanMs: number;
  /** The part of `waitMs` that was not spent waiting for another profiled wait. */
  ownMs: number;
  /** The part of `spanMs` in which the thread had nothing else to do. */
  idleMs?: number;
  /** The code that began these waits went on without them, or the run ended during one. */
  leftBehind?: boolean;
}

export interface PackageProfile {
  /** Its name or, for a file that is in no package, its path. */
  name: string;
  selfMs: number;
  /** The profiled lines that called it, whose own `selfMs` holds this time too. The event loop called it for the rest. */
  callers?: (Place & { selfMs: number })[];
  /**
   * Present on the entry for all code that `new Function` or `eval` made. `by` has the packages and places that can have
   * made it, and is empty if there are many. `calls` has the packages that it called.
   */
  generated?: { by: string[]; calls: string[] };
}

export interface FunctionProfile {
  name: string;
  line: number;
  column: number;
  /** The last line that has a site of its own. Older profiles lack it. */
  lastLine?: number;
  calls: number;
  selfMs: number;
  totalMs: number;
  /** With `--memory`: made here, and still held at the end. */
  retainedBytes?: number;
}

/**
 * `function` is an entry and `pass` is one pass of a loop. `expression` is an arrow function's body, a class
 * field or a later declarator. `call` and `await` are on another line than their statement.
 */
export const SITE_KINDS = ['statement', 'function', 'pass', 'expression', 'call', 'await'] as const;
export type SiteKind = (typeof SITE_KINDS)[number];

export type SiteProfile = [line: number, column: number, kind: SiteKind, hits: number];

export interface CallNode {
  /** An index into `tree`, or -1 for a root. */
  parent: number;
  /** An index into `files`. */
  file: number;
  line: number;
  /** An index into that file's `functions`, or -1 at its top level. */
  function: number;
  selfMs: number;
}

export interface ThreadProfile extends Books {
  kind: 'main' | 'worker' | 'process';
  /** What it was started with. */
  name: string;
  selfMs: number;
  hottest: (Place & { selfMs: number })[];
}

export interface SectionProfile {
  name: string;
  count: number;
  totalMs: number;
  minMs: number;
  maxMs: number;
}

/** `closures` is a variable of a function that has run many times, with closures that keep each of its values. */
export type KeeperKind = 'Map' | 'Set' | 'array' | 'emitter' | 'string' | 'object' | 'closures';

/** A variable or a field. Its place is where it is declared. */
export interface Keeper extends Place {
  /** As in `cache` or `store.items`. */
  name: string;
  kind: KeeperKind;
  /** Its entries, listeners or closures, if that is known. */
  count?: number;
  bytes: number;
  /** The line that adds to it most often, if one does so by its name. */
  addedAt?: Place;
}

/** The run from start to end, in at most 100 stretches of equal length. */
export interface Timeline {
  stretchMs: number;
  /** The lines that stretches refer to. */
  places: Place[];
  stretches: Stretch[];
  /** The lines that kept a main thread's event loop from turning for longest, each with its longest such time. */
  blocks: (Place & { ms: number })[];
}

export interface Stretch {
  /** The self time of all lines, on all threads. */
  selfMs: number;
  /** The hottest of those lines, each as an index into `places` and its self time. */
  lines: [place: number, selfMs: number][];
  /** From 0 to 1: the share in which the main thread was idle. */
  idle: number;
  /** The main thread's heap, with its garbage. 0 if it was not seen. */
  heapBytes: number;
}

/** What threads and processes each record, and what is added up when they are combined. */
export type Measurements = Pick<
  Profile,
  'files' | 'tree' | 'threads' | 'sections' | 'packages' | 'nodeModules' | 'keepers' | 'notes' | 'noteKinds'
>;
