// Compares two runs that did different amounts of work, such as two servers under load, by one hit of a line.

import { accountOf } from '../account.js';
import { perRun } from '../combine.js';
import { diffProfiles, type Diff, type RunSide } from './diff.js';
import { UserError } from '../errors.js';
import { filesUnder, handlerAt } from './handler.js';
import { pairLines, type LineSide } from './pair-lines.js';
import type { FunctionProfile, Place, Profile } from '../types.js';

/** The mix of requests is never quite the same, so smaller changes in a line's hits are left out. */
const LEAST_HIT_CHANGE = 0.05;

/**
 * The line may be numbered as in either version. A function's first line is the likelier to be meant, and then the later
 * version's. If the number fits another line too, that is said.
 */
function unitOf(
  profiles: Profile[],
  { path, line }: Place,
): { units: LineSide[]; code: string; notes: string[] } {
  const pairs = pairLines(profiles[0].files, profiles[1].files);
  const named = (['after', 'before'] as const).flatMap((side) => {
    const pair = pairs.find(({ [side]: own }) => own?.line === line && `/${own.path}`.endsWith(`/${path}`));
    const file =
      pair && profiles[Number(side === 'after')].files.find((each) => each.path === pair[side]!.path);
    return pair ? { pair, startsFunction: file!.functions.some((fn) => fn.line === line) } : [];
  });
  const [first, second] = named.sort((a, b) => Number(b.startsFunction) - Number(a.startsFunction));
  const { before, after, code = '' } = (first as typeof first | undefined)?.pair ?? {};
  if (!before || !after) throw new UserError(`--per ${path}:${line} names no line that both runs have`);
  if (before.hits === 0 || after.hits === 0) {
    throw new UserError(`--per ${path}:${line} was not hit in both runs`);
  }
  const other = second?.startsFunction && second.pair !== first.pair && second.pair.after;
  const notes = other
    ? [`In the run before, line ${line} began another function; --per ${path}:${other.line} compares that.`]
    : [];
  return { units: [before, after], code, notes };
}

/** A run's work alone, divided. How long a server idled or waited says nothing of what a request costs. */
function workOf(whole: Profile, handler: FunctionProfile | undefined, by: number): Profile {
  const profile = handler ? { ...whole, files: filesUnder(whole, handler) } : whole;
  const [all, own] = [whole, profile].map(accountOf);
  const workMs = handler ? own.selfMs : all.wholeMs - all.idleMs;
  const starvedMs =
    (((whole.run.starvedMs ?? 0) - (whole.run.noCoreMs ?? 0)) * workMs) / (all.wholeMs - all.idleMs || 1);
  const files = profile.files.map((file) => ({
    ...file,
    lines: file.lines.map((line) => ({ ...line, waitMs: 0, waits: undefined })),
  }));
  const none = { idleMs: 0, allIdleMs: 0, profilerMs: 0, leftOutMs: 0, cpuUserMs: 0, cpuSystemMs: 0 };
  const divided = perRun(
    {
      ...profile,
      files,
      threads: [],
      run: {
        ...profile.run,
        ...none,
        wallMs: workMs,
        outsideMs: workMs - own.selfMs,
        pausedMs: 0,
        noCoreMs: undefined,
        elsewhereMs: 0,
        starvedMs: profile.threads.length > 1 ? 0 : starvedMs,
      },
    },
    by,
  );
  return { ...divided, run: { ...divided.run, combined: undefined } };
}

export function diffPer(before: Profile, after: Profile, place: Place): Diff {
  if (before.run.memory || before.run.clock === 'sample') {
    throw new UserError('--per goes by hits and time, so it needs runs without --memory or the sample clock');
  }
  const { units, code, notes } = unitOf([before, after], place);
  const found = [before, after].map((profile, at) => handlerAt(profile, units[at], units[at].hits));
  const handlers = found.every(Boolean) ? found : [];
  // Noise is judged on what both runs did, and only then is that divided.
  const common = Math.min(...units.map(({ hits }) => hits));
  const diff = diffProfiles(
    workOf(before, handlers[0], units[0].hits / common),
    workOf(after, handlers[1], units[1].hits / common),
  );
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
    per: { path: units[1].path, line: units[1].line, code, hits: [units[0].hits, units[1].hits] },
    notes,
    fewerPasses: undefined,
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
