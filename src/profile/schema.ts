import * as v from 'valibot';
import { FORMAT, SITE_KINDS, VERSION, type Profile } from './types.js';

const amount = v.pipe(v.number(), v.finite(), v.minValue(0));
const whole = (least: number): v.GenericSchema<number> => v.pipe(v.number(), v.integer(), v.minValue(least));
const line = whole(1);
const place = { path: v.string(), line };
const books = { wallMs: amount, idleMs: amount, outsideMs: amount, profilerMs: amount };
/** What the smallest valid profile leaves out. */
const extra = v.optional(amount, 0);
const list = <T extends v.GenericSchema>(item: T): v.OptionalSchema<v.ArraySchema<T, undefined>, () => []> =>
  v.optional(v.array(item), () => []);

// Loose objects keep fields that a later release added within the same version.
const run = v.looseObject({
  command: v.array(v.string()),
  startedAt: v.string(),
  clock: v.picklist(['tick', 'exact']),
  end: v.picklist(['exit', 'error', 'signal', 'timeout', 'checkpoint']),
  exitCode: v.nullable(v.number()),
  signal: v.optional(v.string()),
  stoppedAt: v.optional(v.looseObject(place)),
  ...books,
  node: v.optional(v.string(), 'unknown'),
  platform: v.optional(v.string(), 'unknown'),
  ticks: extra,
  probeMs: extra,
  cpuUserMs: extra,
  cpuSystemMs: extra,
  peakMemoryBytes: extra,
  minorPageFaults: extra,
  majorPageFaults: extra,
  voluntaryContextSwitches: extra,
  involuntaryContextSwitches: extra,
  fsReads: extra,
  fsWrites: extra,
  gcMs: v.optional(amount),
  nodeMs: v.optional(amount),
  pausedMs: v.optional(amount),
  skippedMs: v.optional(amount),
  starvedMs: v.optional(amount),
  elsewhereMs: v.optional(amount),
  memory: v.optional(v.literal(true)),
  outsideBytes: v.optional(amount),
  unplacedBytes: v.optional(amount),
  otherHeldBytes: v.optional(amount),
  threadsWithoutHeld: v.optional(amount),
  combined: v.optional(
    v.looseObject({
      as: v.picklist(['sum', 'mean']),
      scriptMs: v.pipe(v.array(amount), v.nonEmpty()),
      starvedMs: v.optional(v.array(amount)),
    }),
  ),
});

const file = v.looseObject({
  path: v.string(),
  source: v.string(),
  lines: v.array(
    v.looseObject({
      line,
      hits: amount,
      selfMs: amount,
      totalMs: amount,
      waitMs: amount,
      maxMs: amount,
      minMs: v.optional(amount),
      calls: v.optional(
        v.array(v.looseObject({ name: v.string(), column: whole(0), endColumn: whole(0), selfMs: amount })),
      ),
      allocatedBytes: v.optional(amount),
      selfSdMs: v.optional(amount),
      waitSdMs: v.optional(amount),
      waits: v.optional(
        v.looseObject({
          count: amount,
          peak: amount,
          spanMs: amount,
          ownMs: amount,
          idleMs: v.optional(amount),
          leftBehind: v.optional(v.boolean()),
        }),
      ),
      partial: v.optional(v.boolean()),
    }),
  ),
  functions: v.array(
    v.looseObject({
      name: v.string(),
      line,
      column: extra,
      lastLine: v.optional(line),
      calls: amount,
      selfMs: amount,
      totalMs: amount,
      retainedBytes: v.optional(amount),
    }),
  ),
  retainedBytes: v.optional(amount),
  onlyInMap: v.optional(v.boolean()),
  partial: v.optional(v.boolean()),
  sites: list(v.tuple([line, whole(0), v.picklist(SITE_KINDS), amount])),
});

export const profileSchema: v.GenericSchema<unknown, Profile> = v.looseObject({
  format: v.literal(FORMAT),
  version: v.literal(VERSION),
  run,
  files: v.array(file),
  tree: list(v.looseObject({ parent: whole(-1), file: whole(0), line, function: whole(-1), selfMs: amount })),
  threads: list(
    v.looseObject({
      kind: v.picklist(['main', 'worker', 'process']),
      name: v.string(),
      ...books,
      selfMs: amount,
      hottest: v.array(v.looseObject({ ...place, selfMs: amount })),
    }),
  ),
  sections: list(
    v.looseObject({
      name: v.string(),
      count: v.pipe(amount, v.gtValue(0)),
      totalMs: amount,
      minMs: amount,
      maxMs: amount,
    }),
  ),
  packages: v.optional(
    v.array(
      v.looseObject({
        name: v.string(),
        selfMs: amount,
        callers: v.optional(v.array(v.looseObject({ ...place, selfMs: amount }))),
        generated: v.optional(v.looseObject({ by: v.array(v.string()), calls: v.array(v.string()) })),
      }),
    ),
  ),
  nodeModules: v.optional(v.array(v.looseObject({ name: v.string(), selfMs: amount }))),
  keepers: v.optional(
    v.array(
      v.looseObject({
        ...place,
        name: v.string(),
        kind: v.picklist(['Map', 'Set', 'array', 'emitter', 'string', 'object', 'closures']),
        count: v.optional(amount),
        bytes: amount,
        addedAt: v.optional(v.looseObject(place)),
      }),
    ),
  ),
  timeline: v.optional(
    v.looseObject({
      stretchMs: amount,
      places: v.array(v.looseObject(place)),
      stretches: v.array(
        v.looseObject({
          selfMs: amount,
          lines: v.array(v.tuple([whole(0), amount])),
          idle: amount,
          heapBytes: amount,
        }),
      ),
      blocks: v.array(v.looseObject({ ...place, ms: amount })),
    }),
  ),
  notes: list(v.string()),
  noteKinds: v.optional(v.array(v.string())),
});
