// The profiles of a run's processes, as one.

import { NO_USAGE, addShared } from './combine.js';
import { FORMAT, VERSION } from './format.js';
import { mergeMeasurements } from './merge.js';
import { withNotes } from './notes.js';
import { sum } from './statistics.js';
import { overlaid } from './timeline.js';
import type { FileProfile, Profile, Run, ThreadProfile } from './types.js';

/** A file that changed while the run loaded it twice appears once for each version. */
export function withDistinctPaths(profile: Profile): Profile {
  const seen = new Map<string, number>();
  const files = profile.files.map((file): FileProfile => {
    const version = (seen.get(file.path) ?? 0) + 1;
    seen.set(file.path, version);
    return version === 1 ? file : { ...file, path: `${file.path} (${version})` };
  });
  return { ...profile, files };
}

/** The run's books stay those of `main`. */
export function withChildren(main: Profile, children: Profile[]): Profile {
  if (children.length === 0) return main;
  const processes = children.map((child) => ({
    ...child,
    // A process that ran none of the project's code gets no thread rows, but its notes are kept.
    threads: (child.files.length > 0 ? child.threads : []).map((thread): ThreadProfile =>
      thread.kind === 'main' ? { ...thread, kind: 'process' } : thread,
    ),
  }));
  const run = children.reduce(
    (total, child) =>
      addShared(total, child.files.length > 0 ? child.run : { ...child.run, starvedMs: undefined }),
    main.run,
  );
  const timelines = [main, ...children].flatMap(({ timeline, files, run: { startedAt } }) =>
    timeline && files.length > 0
      ? { timeline, startMs: Date.parse(startedAt) - Date.parse(run.startedAt) }
      : [],
  );
  const timeline = timelines.length > 0 ? overlaid(timelines, run.wallMs) : undefined;
  return { ...main, ...mergeMeasurements([main, ...processes]), run, timeline };
}

/** For how long at least one of the runs was going. */
function coveredMs(runs: Pick<Run, 'startedAt' | 'wallMs'>[]): number {
  const spans = runs.map(({ startedAt, wallMs }) => [Date.parse(startedAt), Date.parse(startedAt) + wallMs]);
  let reached = -Infinity;
  return sum(
    spans
      .sort((a, b) => a[0] - b[0])
      .map(([start, end]) => {
        const fresh = Math.max(0, end - Math.max(start, reached));
        reached = Math.max(reached, end);
        return fresh;
      }),
  );
}

/** The profiler's part of a process's time before the date at which recording began. */
function profilerMsBefore({ startedAt, profilerMs, skippedMs = 0 }: Run, fromTime: number): number {
  return Math.max(0, Math.min(profilerMs, fromTime - Date.parse(startedAt) - skippedMs));
}

export type Outline = Pick<Run, 'command' | 'startedAt' | 'clock' | 'wallMs' | 'end' | 'exitCode' | 'signal'>;

/**
 * For a run whose first process is not profiled, such as npm or a shell. It stands in as a main thread that waits.
 * `fromTime` is the date at which `--from` let recording begin.
 */
export function underCommand(outline: Outline, processes: Profile[], fromTime?: number): Profile {
  const runs = processes.filter(({ files }) => files.length > 0).map(({ run }) => run);
  // Processes that ran side by side did their rewriting side by side too.
  const serialShare = coveredMs(runs) / (sum(runs.map(({ wallMs }) => wallMs)) || 1);
  const { wallMs } = outline;
  const profilerMs = Math.min(wallMs, serialShare * sum(runs.map((run) => run.profilerMs)));
  const early = {
    startedAt: outline.startedAt,
    wallMs: fromTime ? fromTime - Date.parse(outline.startedAt) : 0,
  };
  const books = { wallMs, idleMs: wallMs - profilerMs, outsideMs: 0, profilerMs };
  const run: Run = {
    ...outline,
    ...books,
    ...NO_USAGE,
    stoppedAt: outline.end === 'exit' ? undefined : runs.findLast(({ stoppedAt }) => stoppedAt)?.stoppedAt,
    node: runs.at(-1)?.node ?? process.version,
    platform: `${process.platform}-${process.arch}`,
    ticks: 0,
    ...(processes.some((each) => each.run.memory) && { memory: true }),
    elsewhereMs: Math.max(0, wallMs - coveredMs([early, ...runs])),
    ...(fromTime && {
      skippedMs: Math.max(
        0,
        early.wallMs - serialShare * sum(runs.map((each) => profilerMsBefore(each, fromTime))),
      ),
    }),
    probeMs: Math.min(profilerMs, serialShare * sum(runs.map(({ probeMs }) => probeMs))),
  };
  const main: ThreadProfile = { kind: 'main', name: outline.command[0], ...books, selfMs: 0, hottest: [] };
  return withChildren(
    { format: FORMAT, version: VERSION, run, ...mergeMeasurements([]), threads: [main] },
    processes,
  );
}

/** For a process that went on after `profile` was taken. */
export function asPartial(profile: Profile): Profile {
  if (profile.files.length === 0) return profile;
  const text = `The process of ${profile.run.command[0]} was killed or still at work, so the figures marked ≥ or ? are partial.`;
  return withNotes({ ...profile, files: profile.files.map((file) => ({ ...file, partial: true })) }, [
    { kind: 'partial', text },
  ]);
}
