// Several runs as one profile: added up for `report`, or averaged for `--runs`.

import { accountOf } from './account.js';
import { added, divided } from './amounts.js';
import { UserError } from './errors.js';
import { addPlaces, mergeBy, mergeMeasurements, withDistinctPaths } from './merge.js';
import { withNotes, type Note } from './notes.js';
import { deviation, sum } from './statistics.js';
import type { Profile, Run, ThreadProfile } from './types.js';

/** All that a `--memory` run allocated, on a line or not. */
export function allocatedBytes({ run, files }: Profile): number {
  const onLines = sum(files.map(({ lines }) => sum(lines.map((line) => line.allocatedBytes ?? 0))));
  return onLines + (run.outsideBytes ?? 0) + (run.unplacedBytes ?? 0);
}

/** The sum ends as the first run did that failed. */
function addRuns(a: Run, b: Run): Run {
  const { end, exitCode, signal } = a.exitCode === 0 ? b : a;
  return { ...added(a, b), end, exitCode, ...(signal && { signal }) };
}

function addThreads(a: ThreadProfile, b: ThreadProfile): ThreadProfile {
  return { ...added(a, b), hottest: addPlaces([...a.hottest, ...b.hottest]) };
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
  const one = divided({ ...total, timeline: undefined }, count);
  for (const site of one.files.flatMap(({ sites }) => sites)) site[3] /= count;
  one.run.combined = { ...total.run.combined!, as: 'mean' };
  return one;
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
