// Several runs as one profile: added up for `report`, or averaged for `--runs`.

import { accountOf } from './account.js';
import { UserError } from './errors.js';
import { addPlaces, mergeBy, mergeMeasurements, withDistinctPaths } from './merge.js';
import { withNotes, type Note } from './notes.js';
import { deviation, sum } from './statistics.js';
import type { FileProfile, LineProfile, Profile, Run, ThreadProfile, Usage } from './types.js';

const BOOKS = ['wallMs', 'idleMs', 'outsideMs', 'profilerMs'] as const;
const USAGE = [
  'cpuUserMs',
  'cpuSystemMs',
  'minorPageFaults',
  'majorPageFaults',
  'voluntaryContextSwitches',
  'involuntaryContextSwitches',
  'fsReads',
  'fsWrites',
] as const;
export const NO_USAGE = Object.fromEntries([...USAGE, 'peakMemoryBytes'].map((key) => [key, 0])) as Record<
  keyof Usage,
  0
>;
const ALL_THREADS = [
  'gcMs',
  'nodeMs',
  'pausedMs',
  'starvedMs',
  'outsideBytes',
  'unplacedBytes',
  'otherHeldBytes',
  'threadsWithoutHeld',
] as const;
const WHOLE_RUN = [...BOOKS, 'probeMs', 'elsewhereMs', 'skippedMs', 'leftOutMs', 'allIdleMs'] as const;
const RUN_SUMS = [...WHOLE_RUN, ...USAGE, ...ALL_THREADS] as const;
const THREAD_SUMS = [...BOOKS, 'selfMs'] as const;

/** All that a `--memory` run allocated, on a line or not. */
export function allocatedBytes({ run, files }: Profile): number {
  const onLines = sum(files.map(({ lines }) => sum(lines.map((line) => line.allocatedBytes ?? 0))));
  return onLines + (run.outsideBytes ?? 0) + (run.unplacedBytes ?? 0);
}

/** A figure that neither has stays out. */
function added<T extends Partial<Record<K, number>>, K extends keyof T>(
  a: T,
  b: Partial<Record<K, number>>,
  keys: readonly K[],
): T {
  const present = keys.filter((key) => (a[key] ?? b[key]) !== undefined);
  return { ...a, ...Object.fromEntries(present.map((key) => [key, (a[key] ?? 0) + (b[key] ?? 0)])) };
}

function divided<T extends Partial<Record<K, number>>, K extends keyof T>(
  item: T,
  keys: readonly K[],
  by: number,
): T {
  const present = keys.filter((key) => item[key] !== undefined);
  return { ...item, ...Object.fromEntries(present.map((key) => [key, item[key]! / by])) };
}

/** Adds up the figures that are of all threads and processes together. */
export function addShared(a: Run, b: Partial<Run>): Run {
  const sums = added(a, b, [...USAGE, ...ALL_THREADS, 'ticks']);
  return {
    ...sums,
    ...(b.served && { served: true }),
    peakMemoryBytes: Math.max(a.peakMemoryBytes, b.peakMemoryBytes ?? 0),
  };
}

function addRuns(a: Run, b: Run): Run {
  const ending = a.exitCode === 0 ? b : a;
  const sums = added({ ...a, end: ending.end, exitCode: ending.exitCode }, b, WHOLE_RUN);
  return { ...addShared(sums, b), ...(ending.signal && { signal: ending.signal }) };
}

function addThreads(a: ThreadProfile, b: ThreadProfile): ThreadProfile {
  return { ...added(a, b, THREAD_SUMS), hottest: addPlaces([...a.hottest, ...b.hottest]) };
}

/** Times on different clocks are bent differently, so they can be neither added up nor compared. */
export const clockOf = ({ clock, calibrated }: Run): string => (calibrated ? 'calibrated' : clock);

function refuseMismatches(profiles: Profile[]): void {
  if (profiles.some(({ run }) => clockOf(run) !== clockOf(profiles[0].run))) {
    throw new UserError('cannot add up profiles that were taken on different clocks');
  }
  if (profiles.some(({ run }) => run.memory !== profiles[0].run.memory)) {
    throw new UserError('cannot add up a --memory run and a plain one, because --memory bends times');
  }
  const sources = new Map<string, string>();
  for (const { path, source } of profiles.flatMap((profile) => profile.files)) {
    if ((sources.get(path) ?? source) !== source) {
      throw new UserError(`cannot add up different versions of ${path}; \`linetick diff\` compares them`);
    }
    sources.set(path, source);
  }
}

export function sumProfiles(profiles: Profile[]): Profile {
  refuseMismatches(profiles);
  return profiles.length === 1 ? profiles[0] : sumOf(profiles);
}

function sumOf(profiles: Profile[]): Profile {
  const numbered = profiles.flatMap(({ threads }) => threads.map((thread, index) => ({ thread, index })));
  const threads = mergeBy(
    numbered,
    ({ thread, index }) => (index === 0 ? 0 : `${index}:${thread.name}`),
    (a, b) => ({ ...a, thread: addThreads(a.thread, b.thread) }),
  ).map(({ thread }) => thread);
  const times = profiles.flatMap((profile) =>
    profile.run.combined?.as === 'sum' ? profile.run.combined.scriptMs : accountOf(profile).runMs,
  );
  const starvedMs = profiles.flatMap(({ run }) =>
    run.combined?.as === 'sum' ? (run.combined.starvedMs ?? []) : (run.starvedMs ?? []),
  );
  const run = profiles
    .map((profile): Run => {
      const { leftOutMs, idleMs } = accountOf(profile);
      return { ...profile.run, leftOutMs, allIdleMs: idleMs };
    })
    .reduce(addRuns);
  return {
    ...profiles[0],
    ...mergeMeasurements(profiles),
    timeline: undefined,
    threads,
    run: {
      ...run,
      combined: { as: 'sum', scriptMs: times, ...(starvedMs.length === times.length && { starvedMs }) },
    },
  };
}

/** The figures of `total`, a sum of `count` runs, for one run. */
export function perRun(total: Profile, count: number): Profile {
  const line = (item: LineProfile): LineProfile => ({
    ...divided(item, ['hits', 'selfMs', 'totalMs', 'waitMs', 'poolMs', 'allocatedBytes'], count),
    ...(item.calls && { calls: item.calls.map((call) => divided(call, ['selfMs'], count)) }),
    ...(item.waits && { waits: divided(item.waits, ['count', 'spanMs', 'ownMs', 'idleMs'], count) }),
  });
  const file = (item: FileProfile): FileProfile => ({
    ...divided(item, ['retainedBytes'], count),
    lines: item.lines.map(line),
    functions: item.functions.map((fn) =>
      divided(fn, ['calls', 'selfMs', 'totalMs', 'retainedBytes'], count),
    ),
    sites: item.sites.map(([at, column, kind, hits]) => [at, column, kind, hits / count]),
  });
  return {
    ...total,
    run: {
      ...divided(total.run, RUN_SUMS, count),
      combined: { ...total.run.combined!, as: 'mean' },
    },
    files: total.files.map(file),
    tree: total.tree.map((node) => divided(node, ['selfMs'], count)),
    packages: total.packages?.map((each) => ({
      ...divided(each, ['selfMs'], count),
      callers: each.callers?.map((place) => divided(place, ['selfMs', 'guessedMs'], count)),
    })),
    ...(total.nodeModules && {
      nodeModules: total.nodeModules.map((each) => divided(each, ['selfMs'], count)),
    }),
    ...(total.keepers && { keepers: total.keepers.map((each) => divided(each, ['bytes', 'count'], count)) }),
    sections: total.sections.map((section) => divided(section, ['count', 'totalMs'], count)),
    threads: total.threads.map((thread) => ({
      ...divided(thread, THREAD_SUMS, count),
      hottest: thread.hottest.map((place) => divided(place, ['selfMs'], count)),
    })),
  };
}

/** The mean of several runs, with each line's standard deviation. */
export function meanProfile(profiles: Profile[]): Profile {
  if (profiles.length === 1) return profiles[0];
  const mean = perRun(sumOf(profiles), profiles.length);
  for (const { path, source, lines } of mean.files) {
    const runs = profiles.map(
      ({ files }) =>
        new Map(
          files.find((file) => file.path === path && file.source === source)?.lines.map((l) => [l.line, l]),
        ),
    );
    for (const line of lines) {
      const samples = (key: 'selfMs' | 'waitMs'): number[] =>
        runs.map((run) => run.get(line.line)?.[key] ?? 0);
      line.selfSdMs = deviation(samples('selfMs'));
      if (sum(samples('waitMs')) > 0) line.waitSdMs = deviation(samples('waitMs'));
    }
  }
  const paths = mean.files.map(({ path }) => path);
  const changed = paths.filter((path, index) => paths.indexOf(path) < index);
  const notes = changed.map((path): Note => ({
    kind: 'changed',
    text: `${path} changed between the runs, so each version of it is listed apart, with its part of the mean.`,
  }));
  return withDistinctPaths(withNotes(mean, notes));
}
