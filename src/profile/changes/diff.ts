// What changed between two profiles, and whether it is more than noise.

import { accountOf } from '../account.js';
import { clockOf, perRun } from '../combine.js';
import { bytesOf, compareBytes, heldChanges, type ByteSide, type HeldChange } from './diff-bytes.js';
import { UserError } from '../errors.js';
import { fewerPasses, type FewerPasses } from './fixed-time.js';
import { pairLines, type LinePair, type LineSide } from './pair-lines.js';
import { compare, type Comparison, type Sample } from './significance.js';
import { deviation, sum } from '../statistics.js';
import type { Place, Profile, Run } from '../types.js';

export interface RunSide
  extends ByteSide, Pick<Run, 'command' | 'clock' | 'origin' | 'end' | 'exitCode' | 'signal' | 'served'> {
  runs: number;
  /** Of all lines together. */
  hits: number;
  /** Wall time without the profiler's own, and without `leftOutMs`, which `--from` and pauses left out. */
  ms: number;
  leftOutMs: number;
  sdMs?: number;
  cpuMs: number;
  idleMs: number;
  /** The part of `ms` that was spent waiting for a core behind other programs. */
  starvedMs: number;
  notes: string[];
  noteKinds?: string[];
}

export interface Change {
  changeMs: number;
  /** False if it has changed. */
  withinNoise: boolean;
}

export interface LineChange extends Change, LinePair {
  changeHits: number;
  changeBytes?: number;
}

export interface Diff extends Change, Comparison {
  format: 'linetick-diff';
  version: 1;
  before: RunSide;
  after: RunSide;
  /** Lines whose time or hits differ, the largest change in time first. */
  lines: LineChange[];
  /** If both runs know what they held. The largest change comes first. */
  held?: HeldChange[];
  /** With `--per`: the line that all figures are for one hit of, and its hits in the two runs. */
  per?: Place & { code: string; hits: [number, number] };
  /** Present if an unchanged line called the changed code far less often. */
  fewerPasses?: FewerPasses;
  /** From `compare`, if both sides ran the same code: a file of it that git does not track. */
  untracked?: string;
  /** From `compare`: what the base is called. The runs' times and the verdict are then of runs with no profiler. */
  base?: string;
  /** Why each gate that failed did, and why each other could not be judged. */
  failed?: string[];
  unjudged?: string[];
  /** What is said of both runs together. */
  notes?: string[];
}

/** A line's change must also be this long, and this share of the longer run. */
const LEAST_LINE_MS = 5;
const LEAST_LINE_SHARE = 0.03;

function oneRun(profile: Profile): Profile {
  const { combined } = profile.run;
  return combined?.as === 'sum' ? perRun(profile, combined.scriptMs.length) : profile;
}

function runSide(profile: Profile): RunSide {
  const { run, threads, files } = profile;
  const { runMs: ms, leftOutMs, idleMs: allIdleMs } = accountOf(profile);
  // The run's figure is summed over threads that waited at the same time, so take the mean for one thread.
  const waitedMs = (run.starvedMs ?? 0) / Math.max(1, threads.length);
  // That thread may have waited behind the run's own other threads and children for as long as those worked.
  const companyMs = Math.max(0, run.cpuUserMs + run.cpuSystemMs - (ms - allIdleMs - waitedMs));
  const times = run.combined?.scriptMs ?? [ms];
  const { command, clock, origin, end, exitCode, signal, served, idleMs } = run;
  return {
    ...{ command, clock, origin, end, exitCode, signal, served, runs: times.length, ms, leftOutMs },
    hits: sum(files.map(({ lines }) => sum(lines.map(({ hits }) => hits)))),
    ...(times.length > 1 && { sdMs: deviation(times) }),
    ...(run.memory && bytesOf(profile)),
    cpuMs: run.cpuUserMs + run.cpuSystemMs,
    idleMs,
    starvedMs: Math.max(0, waitedMs - companyMs),
    notes: profile.notes,
    noteKinds: profile.noteKinds,
  };
}

function runSample({ run }: Profile, side: RunSide): Sample {
  const { scriptMs: times = [], starvedMs: each } = run.combined ?? {};
  const scale = side.starvedMs / (run.starvedMs || 1);
  const sdMs = each ? deviation(times.map((ms, index) => ms - each[index] * scale)) : side.sdMs;
  const ms = side.ms - side.starvedMs;
  // A profile that counted no processor time is taken to be all work.
  return {
    runs: side.runs,
    ms,
    sdMs,
    cpuMs: Math.min(ms, side.cpuMs || ms - side.idleMs),
    starvedMs: side.starvedMs,
  };
}

/** The lines of a run that has `noCoreMs` hold no wait for a core, but still the cold caches after it. */
function lineSample({ run: { noCoreMs } }: Profile, run: Sample, { ms, waitMs, sdMs }: LineSide): Sample {
  const starvedMs = ((ms - waitMs) * run.starvedMs) / (run.cpuMs + (noCoreMs ? 0 : run.starvedMs) || 1);
  const ownMs = noCoreMs ? ms : ms - starvedMs;
  return { runs: run.runs, ms: ownMs, sdMs, cpuMs: ownMs - waitMs, starvedMs };
}

/** The time that a line would gain or lose if each hit cost what it did. */
function changeByHits({ before, after }: LinePair): number {
  if (before?.hits === 0 && after?.hits === 0) return 0;
  if (!before?.hits || !after) return (after?.ms ?? 0) - (before?.ms ?? 0);
  return before.ms * (after.hits / before.hits - 1);
}

/**
 * A profile's lines may hold some of the probes' cost, waits for a core, and the work of threads side by side. This gives a function that
 * shrinks a line's work to fit a run of `ms`, so that no line can save more than the run took.
 */
function footingOf(profile: Profile, ms: number): (side?: LineSide) => LineSide | undefined {
  const { wholeMs, idleMs } = accountOf(profile);
  const forWaits = Math.min(1, ms / (idleMs || ms));
  const forWork = Math.min(1, Math.max(0, ms - idleMs) / (wholeMs - idleMs || 1));
  return (side) => side && { ...side, ms: (side.ms - side.waitMs) * forWork + side.waitMs * forWaits };
}

/** `plain` has the verdict and the two times, if runs with no profiler have given them. */
export function diffProfiles(
  first: Profile,
  second: Profile,
  plain?: { comparison: Comparison; means: number[] },
): Diff {
  const known = plain?.comparison;
  if (first.run.memory !== second.run.memory) {
    throw new UserError('cannot compare a --memory run with a plain one, because --memory bends times');
  }
  if (clockOf(first.run) !== clockOf(second.run)) {
    throw new UserError(
      `cannot compare profiles that were taken on different clocks: ${clockOf(first.run)} and ${clockOf(second.run)}`,
    );
  }
  const [old, now] = [first, second].map(oneRun);
  const [before, after] = [old, now].map(runSide);
  const samples = [runSample(old, before), runSample(now, after)];
  const pairs = pairLines(old.files, now.files);
  const kept = pairs.filter(({ status }) => status === 'kept');
  const overall = old.run.memory
    ? compareBytes(before, after)
    : (known ?? compare(samples[0], samples[1], sum(kept.map(changeByHits)) / before.ms));
  const sureMs =
    known?.verdict === 'changed' ? before.ms * (Math.sqrt(known.interval[0] * known.interval[1]) - 1) : NaN;

  const leastMs = Math.max(LEAST_LINE_MS, LEAST_LINE_SHARE * Math.max(before.ms, after.ms));
  const isSameWork = pairs.every((pair) => pair.before?.hits === pair.after?.hits);
  const footings = [old, now].map((profile, at) => footingOf(profile, plain?.means[at] ?? samples[at].ms));
  const lineChange = (pair: LinePair): LineChange => {
    const changeMs = (pair.after?.ms ?? 0) - (pair.before?.ms ?? 0);
    const hasChanged = (): boolean =>
      !pair.before ||
      !pair.after ||
      pair.status === 'edited' ||
      // It accounts for much of a change that is known to be real.
      changeMs / sureMs >= 0.5 ||
      compare(
        lineSample(old, samples[0], pair.before),
        lineSample(now, samples[1], pair.after),
        changeByHits(pair) / pair.before.ms,
      ).verdict === 'changed';
    // Among many lines, some always differ by chance. So a line only counts as changed if the whole run's time or some
    // line's hits changed too.
    const mayCount =
      !old.run.memory && Math.abs(changeMs) > leastMs && (overall.verdict === 'changed' || !isSameWork);
    const [from, to] = [footings[0](pair.before), footings[1](pair.after)];
    return {
      ...{ ...pair, before: from, after: to },
      changeMs: (to?.ms ?? 0) - (from?.ms ?? 0),
      withinNoise: !(mayCount && hasChanged()),
      changeHits: (pair.after?.hits ?? 0) - (pair.before?.hits ?? 0),
      ...(old.run.memory && {
        changeBytes: (pair.after?.allocatedBytes ?? 0) - (pair.before?.allocatedBytes ?? 0),
      }),
    };
  };
  const lines = pairs
    .map(lineChange)
    .filter(({ changeMs, changeHits, changeBytes }) => changeMs !== 0 || changeHits !== 0 || changeBytes)
    .sort((a, b) => Math.abs(b.changeMs) - Math.abs(a.changeMs));
  const change = { changeMs: after.ms - before.ms, withinNoise: overall.verdict !== 'changed' };
  const knowsHeld = before.retainedBytes !== undefined && after.retainedBytes !== undefined;
  const held = knowsHeld ? { held: heldChanges(old, now) } : {};
  return {
    format: 'linetick-diff',
    version: 1,
    before,
    after,
    ...change,
    ...overall,
    lines,
    ...held,
    fewerPasses: fewerPasses(now, pairs),
  };
}
