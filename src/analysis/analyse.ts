// Makes a profile from the recordings of a run. It reads no clock and no file, so a test can hand it any run.

import { added } from '../profile/amounts.js';
import { FORMAT, NO_USAGE, VERSION } from '../profile/format.js';
import { mergeMeasurements, withDistinctPaths } from '../profile/merge.js';
import { withNotes, type Note } from '../profile/notes.js';
import { duration } from '../profile/numbers.js';
import { rounded } from '../profile/statistics.js';
import type { Profile, Run } from '../profile/types.js';
import { Grid, totalOf, type Track } from './grid.js';
import {
  companyOf,
  reasonsOf,
  takeUpTo,
  takeOutDelays,
  type Company,
  type Tracks,
  type Reasons,
} from './overlay.js';
import type { Recording, RunRecording } from './recording.js';
import { Sums } from './sums.js';
import { Thread, measurementsOf, totalsOf } from './thread.js';
import { timelineOf } from './timeline.js';

/** A run's threads, laid over one another. */
interface Overlay {
  grid: Grid;
  threads: Thread[];
  company: Company;
  /** The main thread's tracks. Under a command, that is the command's own process, which is taken to wait throughout. */
  main: Tracks;
  reasons: Reasons;
}

const COVERED =
  "Code that ran under V8's coverage was only sampled, since probes would falsify that. It has no hits.";

const processesOf = ({ main, others }: RunRecording): Recording[] => (main ? [main, ...others] : others);

function overlayOf(run: RunRecording): Overlay {
  const grid = new Grid(run.wallMs);
  const threads = processesOf(run).flatMap((process) =>
    process.threads.map((each) => new Thread(each, process, run, grid)),
  );
  const company = companyOf(grid, threads);
  const none = grid.track();
  const waiting = {
    work: none,
    ours: none,
    probes: none,
    paused: none,
    idle: grid.add(grid.track(), 0, run.wallMs),
  };
  // Before `--from`, the command's shells are left out too.
  if (!run.main) grid.add(company.paused, 0, run.fromMs ?? 0);
  const main = run.main ? threads[0].tracks : waiting;
  return { grid, threads, company, main, reasons: reasonsOf(main, company) };
}

/** For how long the run was only rewriting files or starting our threads. A timeout does not count that. */
export function oursMsOf(run: RunRecording): number {
  const { main, reasons } = overlayOf(run);
  return totalOf(main.ours) + totalOf(reasons.ours);
}

/** Splits the time in which no thread of the project worked into idle time, a command's tools, and what is left out. */
function restOf(
  run: RunRecording,
  { grid, threads, company, main, reasons }: Overlay,
): Record<'idle' | 'tools' | 'leftOut', Track> & { notes: Note[] } {
  const paused = main.paused.slice();
  // While the main thread is paused, the work of another is still recorded.
  takeUpTo(
    paused,
    company.work.map((ms, at) => ms - main.work[at] - reasons.work[at]),
  );
  const leftOut = grid.track(paused, reasons.paused);
  if (run.main) return { idle: reasons.nothing, tools: grid.track(), leftOut, notes: [] };

  const tools = reasons.nothing.slice();
  const idle = takeUpTo(
    tools,
    grid.track(...threads.filter(({ isTool }) => !isTool).map(({ tracks }) => tracks.idle)),
  );
  if (!run.others.some(({ notes }) => notes.some(({ kind }) => kind === 'paused'))) {
    return { idle, tools, leftOut, notes: [] };
  }
  // A script that pauses has said what it wants measured, and it has no way to pause the tools around it.
  const text = `The ${duration(totalOf(tools), 2)} in the command's own tools are left out with the pauses.`;
  return {
    idle,
    tools: grid.track(),
    leftOut: grid.track(leftOut, tools),
    notes: [{ kind: 'paused', text }],
  };
}

function notesOfProcess({ notes, goesOn, units, command }: Recording): Note[] {
  const text = `The process of ${command[0]} was killed or still at work, so the figures marked ≥ or ? are partial.`;
  return goesOn && units.length > 0 ? [...notes, { kind: 'partial', text }] : notes;
}

export function analyse(recording: RunRecording): Profile {
  const { command, ending, wallMs, fromMs, main } = recording;
  const overlay = overlayOf(recording);
  const { grid, threads, company, reasons } = overlay;
  const rest = restOf(recording, overlay);
  const processes = processesOf(recording);
  const withFiles = processes.filter(({ units }) => units.length > 0);
  const covered = withFiles.filter((each) => (each.mode ?? recording.mode) !== recording.mode);
  const mode = covered.length > 0 && covered.length === withFiles.length ? 'sample' : recording.mode;
  if (covered.length > 0) rest.notes.push({ kind: 'covered', text: COVERED });

  // A process that ran no file of the project gets no rows, unless the run is its own.
  const shown = threads.filter(({ isTool, process }) => !isTool || process === main);
  const parts = shown.map((thread) => {
    takeOutDelays(thread, reasonsOf(thread.tracks, company), grid, thread.startMs);
    return measurementsOf(thread, mode);
  });
  const merged = withDistinctPaths(mergeMeasurements(parts));
  const waiting = {
    name: command[0],
    wallMs,
    idleMs: wallMs,
    outsideMs: 0,
    profilerMs: 0,
    selfMs: 0,
    hottest: [],
  };
  const first = main ? merged.threads.shift()! : waiting;
  const delayMs = totalOf(reasons.ours) + totalOf(reasons.probes);
  const sums = new Sums(wallMs);
  const breakdown = {
    wallMs: first.wallMs,
    idleMs: sums.within('the idle time', first.idleMs - delayMs),
    outsideMs: first.outsideMs,
    profilerMs: rounded(first.profilerMs + delayMs),
  };

  const last = main ?? processes.findLast(({ stoppedAt }) => stoppedAt) ?? processes.at(-1);
  const versions = processes.flatMap((each) => Object.entries(each.versions ?? {}));
  const outline: Run = {
    command,
    startedAt: new Date(recording.startedAt).toISOString(),
    clock: mode === 'memory' ? 'tick' : mode,
    ...(mode === 'memory' && { memory: true }),
    ...ending,
    stoppedAt: ending.end === 'exit' ? undefined : last?.stoppedAt,
    ...breakdown,
    probeMs: sums.within("the probes' time", totalOf(overlay.main.probes) + totalOf(reasons.probes)),
    skippedMs: main
      ? main.threads[0].breakdown.skippedMs
      : fromMs && rounded(grid.between(reasons.paused, 0, fromMs)),
    leftOutMs: sums.within('the time that is left out', totalOf(rest.leftOut), wallMs - breakdown.profilerMs),
    allIdleMs: sums.within("the run's idle time", totalOf(rest.idle), wallMs - breakdown.profilerMs),
    elsewhereMs: main ? undefined : sums.within("the tools' time", totalOf(rest.tools), wallMs),
    ticks: 0,
    ...(versions.length > 0 && { versions: Object.fromEntries(versions) }),
    node: last?.node ?? process.version,
    platform: last?.platform ?? `${process.platform}-${process.arch}`,
    ...NO_USAGE,
  };
  return {
    format: FORMAT,
    version: VERSION,
    run: [...processes.map(({ usage }) => usage), ...threads.map(totalsOf)].reduce<Run>(added, outline),
    ...withNotes(merged, [...processes.flatMap(notesOfProcess), ...rest.notes, ...sums.notes()]),
    threads: [{ ...first, kind: 'main', ...breakdown }, ...merged.threads],
    timeline: timelineOf(
      shown,
      grid,
      grid.track(rest.tools, ...shown.map(({ tracks }) => tracks.work)),
      rest.idle,
    ),
  };
}
