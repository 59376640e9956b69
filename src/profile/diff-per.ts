// Compares two runs that did different amounts of work, such as two servers under load, by one hit of a line.

import { accountOf } from './account.js';
import { perRun } from './combine.js';
import { diffProfiles, type Diff, type RunSide } from './diff.js';
import { UserError } from './errors.js';
import { pairLines, type LineSide } from './pair-lines.js';
import type { Place, Profile } from './types.js';

/** The mix of requests is never quite the same, so smaller changes in a line's hits are left out. */
const LEAST_HIT_CHANGE = 0.05;

/** The line may be numbered as in either version. A function's first line is the likelier to be meant, and then the later version's. */
function unitsOf(before: Profile, after: Profile, { path, line }: Place): LineSide[] {
  const isNamed = (side: LineSide): boolean => side.line === line && `/${side.path}`.endsWith(`/${path}`);
  const pairs = pairLines(before.files, after.files).flatMap((pair) =>
    pair.before && pair.after ? [[pair.before, pair.after]] : [],
  );
  const named = [1, 0].flatMap((side) => pairs.filter((pair) => isNamed(pair[side])));
  const startsFunction = ([, side]: LineSide[]): boolean =>
    after.files.some((file) => file.path === side.path && file.functions.some((fn) => fn.line === side.line));
  const found = named.find(startsFunction) ?? named.at(0);
  if (!found) throw new UserError(`--per ${path}:${line} names no line that both runs have`);
  if (found.some(({ hits }) => hits === 0)) {
    throw new UserError(`--per ${path}:${line} was not hit in both runs`);
  }
  return found;
}

/** A run's work alone, divided. How long a server idled or waited says nothing of what a request costs. */
function workOf(profile: Profile, by: number): Profile {
  const { wholeMs, idleMs } = accountOf(profile);
  const files = profile.files.map((file) => ({
    ...file,
    lines: file.lines.map((line) => ({ ...line, waitMs: 0, waits: undefined })),
  }));
  const none = { idleMs: 0, allIdleMs: 0, profilerMs: 0, leftOutMs: 0, cpuUserMs: 0, cpuSystemMs: 0 };
  const divided = perRun(
    { ...profile, files, run: { ...profile.run, ...none, wallMs: wholeMs - idleMs } },
    by,
  );
  return { ...divided, run: { ...divided.run, combined: undefined } };
}

export function diffPer(before: Profile, after: Profile, place: Place): Diff {
  if (before.run.memory || before.run.clock === 'sample') {
    throw new UserError('--per goes by hits and time, so it needs runs without --memory or the sample clock');
  }
  const units = unitsOf(before, after, place);
  // Noise is judged on what both runs did, and only then is that divided.
  const common = Math.min(...units.map(({ hits }) => hits));
  const diff = diffProfiles(workOf(before, units[0].hits / common), workOf(after, units[1].hits / common));
  const run = (side: RunSide): RunSide => ({
    ...side,
    ms: side.ms / common,
    hits: side.hits / common,
    starvedMs: side.starvedMs / common,
  });
  const line = (side?: LineSide): LineSide | undefined =>
    side && { ...side, ms: side.ms / common, hits: side.hits / common };
  return {
    ...diff,
    per: { path: units[1].path, line: units[1].line, hits: [units[0].hits, units[1].hits] },
    before: run(diff.before),
    after: run(diff.after),
    changeMs: diff.changeMs / common,
    lines: diff.lines.map((each) => ({
      ...each,
      before: line(each.before),
      after: line(each.after),
      changeMs: each.changeMs / common,
      changeHits:
        Math.abs(each.changeHits) > LEAST_HIT_CHANGE * Math.max(common, each.before?.hits ?? 0)
          ? each.changeHits / common
          : 0,
    })),
  };
}
