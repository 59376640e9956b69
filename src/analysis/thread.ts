// Works out one thread's part of a profile.

import { savedNotes, type Note } from '../profile/notes.js';
import { duration } from '../profile/numbers.js';
import { rounded, sum } from '../profile/statistics.js';
import type { FileProfile, Measurements, Mode, Run, ThreadProfile } from '../profile/types.js';
import type { Unit } from '../run/runtime/messages.js';
import { takeOutUnmarked } from './probes.js';
import { Attribution, NO_CORE } from './attribution.js';
import { blockingCallsToWaits } from './blocking-calls.js';
import { dropFalseCallers } from './false-callers.js';
import type { Grid } from './grid.js';
import { chargeImports } from './imports.js';
import { placeKeepers } from './keeper-places.js';
import { filesAndTree } from './lines.js';
import { tracksOf, type Tracks } from './overlay.js';
import { Owners } from './owners.js';
import type { Recording, RunRecording, ThreadRecording } from './recording.js';
import { chargeSamples } from './sampled.js';
import { Sums } from './sums.js';
import { placeAt, unitOf, unitsOf } from './units.js';
import { chargeWaits, fitSituations, loopsOfWaits } from './waits.js';

const HOTTEST_PER_THREAD = 3;

/** A thread of a run, with what has to be known of it before the threads can be laid over one another. */
export class Thread extends Attribution {
  /** When its process started, counted from the start of the run. */
  readonly startMs: number;
  readonly owners: Owners;
  readonly idleMs: number;
  readonly tracks: Tracks;
  /** Whether its process ran no file of the project. */
  readonly isTool: boolean;

  constructor(
    given: ThreadRecording,
    readonly process: Recording,
    run: RunRecording,
    grid: Grid,
  ) {
    super(given, unitsOf(process, given));
    this.startMs = process.startedAt - run.startedAt;
    this.isTool = process.units.length === 0;
    const mode = process.mode ?? run.mode;
    const starts = run.others.flatMap((other) =>
      other === process
        ? []
        : other.startedAt - other.threads[0].startUpMs - process.startedAt - given.fromMs,
    );
    const waits = blockingCallsToWaits(this, starts);
    if (mode === 'sample') chargeSamples(this, waits);
    else dropFalseCallers(this);
    for (const [node, ms] of given.coreWaits ?? []) this.move(node, NO_CORE, ms);
    if (mode === 'tick') takeOutUnmarked(this);
    this.owners = new Owners(this, process.cwd);
    const { emptyMs, asleepMs, missedMs, isSleepGuessed } = this.recorded.breakdown;
    // Where the system cannot tell sleep from work, these are estimates, and may overlap.
    const asleepAtMostMs = emptyMs - (isSleepGuessed ? this.owners.seenOutsideMs : 0);
    this.idleMs = rounded(Math.max(0, Math.min(asleepMs, asleepAtMostMs) - missedMs));
    for (const [site, ms] of (given.pool ?? []).filter(([at]) => unitOf(this.units, at))) {
      this.moveOffStack(site, ms);
      this.annotate(site, { poolMs: ms });
    }
    fitSituations(this, this.idleMs);
    chargeImports(this, mode !== 'sample');
    chargeWaits(this, this.owners);
    this.owners.tally();
    this.tracks = tracksOf(grid, this.recorded, this.idleMs, this.startMs);
  }
}

function hottestOf(files: FileProfile[]): ThreadProfile['hottest'] {
  const timed = files.flatMap(({ path, lines }) =>
    lines.filter(({ selfMs }) => selfMs > 0).map(({ line, selfMs }) => ({ path, line, selfMs })),
  );
  return timed.sort((a, b) => b.selfMs - a.selfMs).slice(0, HOTTEST_PER_THREAD);
}

function stallNotes({ stall, sites }: ThreadRecording, units: Unit[]): Note[] {
  const selfMs = sites.find(({ site }) => site === stall?.site)?.selfMs ?? 0;
  const place = stall && stall.ms > selfMs / 2 && placeAt(units, stall.site);
  if (!place) return [];
  const text = `Most of the time on ${place.path}:${place.line} is one stall of ${duration(stall.ms, 2)}, in which the whole process stood still.`;
  return [{ kind: 'stall', text }];
}

/** `clock` is the profile's. */
export function measurementsOf(thread: Thread, clock: Mode): Measurements {
  const { recorded, process, units, owners, idleMs } = thread;
  const { name, breakdown, sections, bytes } = recorded;
  const sums = new Sums(breakdown.wallMs);
  const { files, tree } = filesAndTree(thread, sums);
  const row: ThreadProfile = {
    kind: recorded.isMain ? 'process' : 'worker',
    name,
    wallMs: rounded(breakdown.wallMs),
    idleMs,
    outsideMs: sums.within(
      'the time outside your code',
      breakdown.emptyMs - idleMs + breakdown.pausedMs + (breakdown.noCoreMs ?? 0),
    ),
    profilerMs: sums.within("the profiler's time", breakdown.oursMs + breakdown.probeMs),
    selfMs: rounded(sum(files.map(({ lines }) => sum(lines.map(({ selfMs }) => selfMs))))),
    hottest: hottestOf(files),
  };
  sums.agree({ files, tree, threads: [row] });
  return {
    files:
      process.goesOn || (process.mode ?? clock) !== clock
        ? files.map((file) => ({ ...file, partial: true }))
        : files,
    tree,
    threads: [row],
    sections,
    packages: owners.packages(Math.max(0, breakdown.emptyMs - idleMs)),
    nodeModules: owners.nodeModules,
    loops: loopsOfWaits(thread),
    keepers: placeKeepers(bytes?.keepers ?? [], units, files),
    ...savedNotes([...thread.notes, ...sums.notes(), ...stallNotes(recorded, units)]),
  };
}

/** The time in Node's own code. Samples and ticks are two clocks, so the samples may have more than the ticks have room for. */
function nodeMsOf({ recorded: { breakdown }, owners, idleMs }: Thread): number {
  return rounded(Math.max(0, Math.min(owners.nodeMs, breakdown.emptyMs - idleMs - owners.outsideMs)));
}

/** The samples that the time which was moved onto lines rests on. */
function samplesOnLines({ moved, recorded: { samples } }: Attribution): number {
  const gainedMs = sum([...moved.values()].filter((ms) => ms > 0));
  return Math.round((samples.count * gainedMs) / (sum(samples.tallies.map(([, , ms]) => ms)) || 1));
}

/** What a thread adds to the figures of `Run` that are of all threads together. */
export function totalsOf(thread: Thread): Partial<Run> {
  const { breakdown, samples, bytes, sites, lingering } = thread.recorded;
  const { wallMs, oursMs, probeMs, pausedMs, starvedMs, ticks } = breakdown;
  const noCoreMs = breakdown.noCoreMs && rounded(breakdown.noCoreMs);
  const { allocatedBytes = 0, heldBytes = 0 } = sites.find(({ site }) => site === 0) ?? {};
  return {
    ticks: ticks + samplesOnLines(thread),
    ...(!thread.isTool && {
      nodeMs: nodeMsOf(thread),
      served: thread.recorded.served || undefined,
      ...(lingering &&
        !thread.recorded.served && {
          lingeringMs: rounded(lingering.idleMs),
          keptAliveBy: lingering.holders,
        }),
      pausedMs: rounded(pausedMs),
      // Leave out the share of the wait for a core that fell in our own time, or in a pause.
      starvedMs:
        noCoreMs ??
        (starvedMs && rounded(starvedMs * Math.max(0, 1 - (oursMs + probeMs + pausedMs) / wallMs))),
      noCoreMs,
    }),
    ...(!bytes
      ? { gcMs: rounded(samples.gcMs) }
      : {
          outsideBytes: allocatedBytes,
          unplacedBytes: bytes.unplacedBytes,
          otherHeldBytes: bytes.knowsHeld ? bytes.heldBufferBytes + heldBytes : undefined,
          threadsWithoutHeld: Number(!bytes.knowsHeld && thread.units.length > 0),
        }),
  };
}
