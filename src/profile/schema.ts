// The saved profile, field by field. docs/profile-format.md explains what may change between releases.
// Times are milliseconds. Lines start at 1 and columns at 0.

import * as v from 'valibot';
import { FORMAT, VERSION } from './format.js';

const { array, optional } = v;
/** It keeps the fields that a later release added within the same version. Its type has only the known ones. */
const object = v.looseObject as unknown as typeof v.object;
const whole = (least: number): v.GenericSchema<number> => v.pipe(v.number(), v.integer(), v.minValue(least));
const amount: v.GenericSchema<number> = v.pipe(v.number(), v.finite(), v.minValue(0));
const [text, line, maybe, flag] = [v.string(), whole(1), optional(amount), optional(v.boolean())];
/** The smallest valid profile leaves these out, and they are read as 0 and as an empty list. */
const extra = optional(amount, 0);
const list = <T extends v.GenericSchema>(item: T): v.OptionalSchema<v.ArraySchema<T, undefined>, () => []> =>
  optional(array(item), () => []);

const place = { path: text, line };
const timedNames = array(object({ name: text, selfMs: amount }));
const timedPlaces = array(object({ ...place, selfMs: amount }));

/** Where one thread's time went. With its lines' self time, the last three add up to the first. */
const breakdown = {
  wallMs: amount,
  /** The thread had nothing to do, or was blocked on a Node child process. */
  idleMs: amount,
  /** Busy with no profiled line on the stack, or paused. */
  outsideMs: amount,
  /** Rewriting files, starting V8's sampler, the exact clock's probes, and waiting while we did that in a child. */
  profilerMs: amount,
};

/** What the operating system counted while the script ran, for all profiled processes together. */
export const usage = object({
  cpuUserMs: extra,
  cpuSystemMs: extra,
  /** Of the largest process. */
  peakMemoryBytes: extra,
  minorPageFaults: extra,
  majorPageFaults: extra,
  voluntaryContextSwitches: extra,
  involuntaryContextSwitches: extra,
  /** On Linux, in blocks of 512 bytes. Elsewhere, in operations. */
  fsReads: extra,
  fsWrites: extra,
});

const run = object({
  command: array(text),
  /** ISO 8601, in UTC. */
  startedAt: text,
  /** On the `sample` clock, hits and calls are 0, which means unknown, and so are waits. */
  clock: v.picklist(['tick', 'exact', 'sample']),
  /** Present if the times are those of a second run, with no probes. */
  calibrated: optional(v.literal(true)),
  /** Present if linetick did not start the program, and so knows neither how it ended nor what the system counted. */
  origin: optional(v.picklist(['cpuprofile', 'attach'])),
  /** Present if a profile that we did not take is known not to be Node's: `Bun`, `Deno` or `the browser`. */
  runtime: optional(text),
  /** `checkpoint`: the profile was saved while the script ran, and the process died later. */
  end: v.picklist(['exit', 'error', 'signal', 'timeout', 'checkpoint']),
  /** Null if the process died by a signal or had not ended. */
  exitCode: v.nullable(v.number()),
  signal: optional(text),
  /** The line that was running when a signal, a timeout or a checkpoint came. */
  stoppedAt: optional(object(place)),
  ...breakdown,
  node: optional(text, 'unknown'),
  platform: optional(text, 'unknown'),
  /** How many ticks or samples found a profiled line running. 0 on the exact clock. */
  ticks: extra,
  /** The part of `profilerMs` that is probe cost. */
  probeMs: extra,
  ...usage.entries,
  /** Garbage collection, on all threads. It is also a part of the line or the package that it interrupted. */
  gcMs: maybe,
  /** The part of all threads' `outsideMs` that is known to be Node's own code. */
  nodeMs: maybe,
  /** The part of all threads' `outsideMs` in which recording was paused. */
  pausedMs: maybe,
  /** The time before `--from`, without the profiler's own. */
  skippedMs: maybe,
  /** The part of `wallMs` that `--from` and pauses leave out of the run. */
  leftOutMs: maybe,
  /** The part of `wallMs` in which no thread of the run worked, and that is neither ours nor left out. */
  allIdleMs: maybe,
  /** How long profiled threads were ready to run and had no core. Only Linux tells. */
  starvedMs: maybe,
  /** The part of that which is in no line's time. It is in the threads' `outsideMs` instead. */
  noCoreMs: maybe,
  /** Under a command, the time in which none of the profiled processes was running. */
  elsewhereMs: maybe,
  /** The versions of the included packages, by name. */
  versions: optional(v.record(text, text)),
  /** The idle time after the last line had run, and what kept the process alive, as in `a timer of pg-pool`. */
  lingeringMs: maybe,
  keptAliveBy: optional(array(text)),
  /** Present if a server listened on a port. */
  served: flag,
  /** Present if bytes were measured. That bends every time in the profile. */
  memory: optional(v.literal(true)),
  /** Allocated with no profiled line running. */
  outsideBytes: maybe,
  /** Allocated by one of several lines that were not being watched. */
  unplacedBytes: maybe,
  /** Still held, and in no function's figure. Absent if what is held is not known. */
  otherHeldBytes: maybe,
  /** How many threads ran profiled code, and were stopped before they could say what they held. */
  threadsWithoutHeld: maybe,
  /** Present if several runs were combined: their figures are either added up or averaged. */
  combined: optional(
    object({
      as: v.picklist(['sum', 'mean']),
      scriptMs: v.pipe(array(amount), v.nonEmpty()),
      starvedMs: optional(array(amount)),
    }),
  ),
});

const waits = object({
  count: amount,
  /** The most that were waiting here at once. For callbacks, a lower bound. */
  peak: amount,
  /** For how long at least one was waiting. */
  spanMs: amount,
  /** The part of `waitMs` that was not spent waiting for another profiled wait. */
  ownMs: amount,
  /** The part of `spanMs` in which the run had nothing else to do. */
  idleMs: maybe,
  /** The part of `idleMs` that is this line's and no other's. */
  heldMs: maybe,
  /** The work that these waits caused while no line ran, and the part of it that was Node's own. It is in the line's `selfMs`. */
  workMs: maybe,
  nodeMs: maybe,
  /** These waits went on beside the main work, as those of a heartbeat do, or the run ended during the only one. */
  leftBehind: flag,
});

const lineFigures = object({
  line,
  hits: amount,
  selfMs: amount,
  totalMs: amount,
  waitMs: amount,
  maxMs: amount,
  /** Exact clock only. */
  minMs: maybe,
  /** How `selfMs` splits, if the line holds several calls. `name` is the last identifier of the callee. */
  calls: optional(array(object({ name: text, column: whole(0), endColumn: whole(0), selfMs: amount }))),
  /** With `--memory`: heap and Buffers, with built-ins and unprofiled packages. */
  allocatedBytes: maybe,
  /** The standard deviations of `selfMs` and `waitMs` over repeated runs. */
  selfSdMs: maybe,
  waitSdMs: maybe,
  /** What was taken out as its probes' time by estimate. `selfMs` may be off by about this much. */
  doubtMs: maybe,
  /** The part of `selfMs` in which the thread only waited for work that this line gave to the thread pool. */
  poolMs: maybe,
  /** Present if most of `selfMs` went to loading these files. */
  loaded: optional(object({ files: amount, bytes: amount })),
  /** It calls a function that was handed in, or hands on its own function's arguments. */
  passesOn: flag,
  /** Present if the line has waited. */
  waits: optional(waits),
  /** It also ran while recording was paused, so its figures are lower bounds. */
  partial: flag,
});

const functionFigures = object({
  name: text,
  /** For a callback that is named after the text that was handed over with it: that text. */
  title: optional(text),
  /** `test` or `suite`. A later release may add roles. */
  role: optional(text),
  /** For a test whose title is worked out: the title of its slowest run, and that run's wall time. */
  slowestRun: optional(object({ title: text, ms: amount })),
  line,
  column: extra,
  /** The last line that has a site of its own. Older profiles lack it. */
  lastLine: optional(line),
  calls: amount,
  selfMs: amount,
  totalMs: amount,
  /** With `--memory`: made here, and still held at the end. */
  retainedBytes: maybe,
});

/**
 * `function` is an entry and `pass` is one pass of a loop. `expression` is an arrow function's body, a class
 * field or a later declarator. `call` and `await` are on another line than their statement.
 */
const siteKind = v.picklist(['statement', 'function', 'pass', 'expression', 'call', 'await']);

const file = object({
  /** Relative to the working directory, with `/`. */
  path: text,
  source: text,
  /** One for each line that has a site, run or not, in order. */
  lines: array(lineFigures),
  functions: array(functionFigures),
  /** Each loop's first line, and the last that has a site of it. Older profiles lack this. */
  loops: optional(array(v.tuple([line, line]))),
  /** With `--memory`: made by its top level, and still held at the end. */
  retainedBytes: maybe,
  /** The built file that ran in its place. */
  builtAs: optional(text),
  /** Its text came from a source map, and there was no such file. */
  onlyInMap: flag,
  /** Its text is not known, and `source` is empty lines. */
  noSource: flag,
  /** Some of its work was not recorded, so its figures are lower bounds. */
  partial: flag,
  /** Each is a line, a column, a kind and hits. */
  sites: list(v.tuple([line, whole(0), siteKind, amount])),
});

const unprofiledCode = object({
  /** Its package's name, `(async hooks)` or, for a file that is in no package, its path. */
  name: text,
  selfMs: amount,
  /** Its hottest functions, with the built-ins that they called. */
  functions: optional(timedNames),
  /** The profiled lines that called it or waited for it, whose own `selfMs` holds this time too. The event loop called it for the rest. */
  callers: optional(
    array(
      object({
        ...place,
        selfMs: amount,
        /** The part of `selfMs` that another line of the same function may have called for. */
        guessedMs: maybe,
      }),
    ),
  ),
  /**
   * Present on the entry for all code that `new Function` or `eval` made. `calls` has the packages that it called, and `from` the files that it names as its source.
   */
  generated: optional(object({ calls: array(text), from: optional(array(text)) })),
});

/** A variable or a field. Its place is where it is declared. */
const keeper = object({
  ...place,
  /** As in `cache` or `store.items`. */
  name: text,
  /** `closures` is a variable of a function that has run many times, with closures that keep each of its values. */
  kind: v.picklist(['Map', 'Set', 'array', 'emitter', 'string', 'object', 'closures']),
  /** Its entries, listeners or closures, if that is known. */
  count: maybe,
  bytes: amount,
  /** The line that adds to it most often, if one does so by its name. */
  addedAt: optional(object(place)),
});

const stretch = object({
  /** The self time of all lines, on all threads. */
  selfMs: amount,
  /** The hottest of those lines, each as an index into `places` and its self time. */
  lines: array(v.tuple([whole(0), amount])),
  /** From 0 to 1: the share of its length in which the run was idle. */
  idle: amount,
  /** The heaps of the main threads, with their garbage. 0 if they were not seen. */
  heapBytes: amount,
  /** Its part of the whole that shares are of: its work and its idle time. */
  wholeMs: maybe,
});

/** The run from start to end, in at most 100 stretches of equal length. */
const timeline = object({
  stretchMs: amount,
  places: array(object(place)),
  stretches: array(stretch),
  /** The lines that kept a main thread's event loop from turning for longest, each with its longest such time, when that began, and how many it had of 20ms or more. */
  blocks: array(object({ ...place, ms: amount, atMs: maybe, count: maybe })),
});

export const profileSchema = object({
  format: v.literal(FORMAT),
  version: v.literal(VERSION),
  /** Its breakdown is the main thread's. */
  run,
  /** Summed over threads and processes, like `tree` and `sections`. */
  files: array(file),
  /**
   * The line-level call tree. `parent` is an index into it, or -1 for a root, and a parent comes before its children.
   * `file` is an index into `files`, and `function` one into that file's `functions`, or -1 at its top level.
   */
  tree: list(object({ parent: whole(-1), file: whole(0), line, function: whole(-1), selfMs: amount })),
  /** The main thread first. `name` is what it was started with. */
  threads: list(
    object({
      kind: v.picklist(['main', 'worker', 'process']),
      name: text,
      ...breakdown,
      selfMs: amount,
      hottest: timedPlaces,
    }),
  ),
  sections: list(
    object({
      name: text,
      count: v.pipe(amount, v.gtValue(0)),
      totalMs: amount,
      minMs: amount,
      maxMs: amount,
    }),
  ),
  /** Time inside code that was not profiled, as V8's own sampler found it. */
  packages: optional(array(unprofiledCode)),
  /** Which of Node's modules V8's sampler found `run.nodeMs` in, the most first. They need not add up to it. */
  nodeModules: optional(timedNames),
  /** Each is a loop, a line that it waited for one pass at a time, and its part of that line's waits. */
  loops: optional(array(object({ ...place, at: object(place), count: amount, waitMs: amount }))),
  /** After `--memory`: what keeps most of the held bytes, the largest first. */
  keepers: optional(array(keeper)),
  /** Absent when several runs were combined. */
  timeline: optional(timeline),
  /** What could not be profiled as asked, and why. */
  notes: list(text),
  /** The kind of each of `notes`, for programs. A later release may add kinds. */
  noteKinds: optional(array(text)),
});
