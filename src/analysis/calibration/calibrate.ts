// Joins two runs of one program: the hits of a run with probes, and the times of a sampled run without.
//
// V8's samples are right about a loop as a whole, but ticks are better within it, and V8 may inline a brief function into its
// callers. So lines are put in groups: a loop, with the brief functions that it calls. Each group gets its sampled time, and
// its lines share that as they shared the ticks.

import { Sums } from '../sums.js';
import { accountOf } from '../../profile/account.js';
import { keyOfPlace } from '../../profile/merge.js';
import { notesOf, savedNotes, type Note } from '../../profile/notes.js';
import { addTo, pushTo, rounded, sum } from '../../profile/statistics.js';
import type { FileProfile, FunctionProfile, PackageProfile, Profile } from '../../profile/types.js';
import { differenceOf } from './difference.js';
import { linesByFunction, retimed } from './retime.js';

/** A function is brief if it is called this often, and a call takes less than this. */
const BRIEF = { calls: 100, ms: 0.01 };

type OwnTimes = Map<string, number>;

/** Each line's self time, without the packages that it called and the work that its waits caused. */
function ownTimes({ files, packages = [] }: Profile): OwnTimes {
  const times: OwnTimes = new Map();
  for (const { path, lines } of files) {
    for (const { line, selfMs, waits } of lines) {
      times.set(keyOfPlace({ path, line }), selfMs - (waits?.nodeMs ?? 0));
    }
  }
  for (const place of packages.flatMap(({ callers = [] }) => callers)) {
    addTo(times, keyOfPlace(place), -place.selfMs);
  }
  return times;
}

/** The keys of the lines, in their groups. */
function groupsOf({ files, tree }: Profile): string[][] {
  const leaders = new Map<string, string>();
  const leaderOf = (key: string): string => {
    while (leaders.has(key)) key = leaders.get(key)!;
    return key;
  };
  const join = (a: string, b: string): unknown =>
    leaderOf(a) === leaderOf(b) || leaders.set(leaderOf(b), leaderOf(a));
  const keyOf = (file: number, line: number): string => keyOfPlace({ path: files[file].path, line });
  const isBrief = (fn?: FunctionProfile): boolean =>
    Boolean(fn && fn.calls >= BRIEF.calls && fn.totalMs < fn.calls * BRIEF.ms);
  files.forEach((each, file) => {
    for (const [fn, lines] of linesByFunction(each)) {
      for (const { line } of lines) {
        const loop = each.loops?.find(
          ([first, last]) => lines[0].line <= first && first <= line && line <= last,
        );
        join(
          keyOf(file, isBrief(each.functions[fn]) ? lines[0].line : (loop?.[0] ?? line)),
          keyOf(file, line),
        );
      }
    }
  });
  for (const { parent, file, line, function: fn } of tree) {
    if (parent >= 0 && isBrief(files[file].functions[fn])) {
      join(keyOf(tree[parent].file, tree[parent].line), keyOf(file, line));
    }
  }
  const groups = new Map<string, string[]>();
  files.forEach(({ lines }, file) =>
    lines.forEach(({ line }) => pushTo(groups, leaderOf(keyOf(file, line)), keyOf(file, line))),
  );
  return [...groups.values()];
}

/**
 * A call that fits several lines was sampled on its function's first line or, at a top level, on no line. Ticks know which
 * lines lack that time. `spare` is the time on no line, and what is placed is taken from it.
 */
function placeCalls(file: FileProfile, ticked: OwnTimes, seen: OwnTimes, spare: { ms: number }): void {
  for (const [fn, lines] of linesByFunction(file)) {
    const keys = lines.map(({ line }) => keyOfPlace({ path: file.path, line }));
    const lacks = keys.map((key) => ticked.get(key)! - (seen.get(key) ?? 0));
    const missing = lacks.map((ms, at) => (ms > ticked.get(keys[at])! / 2 ? Math.max(0, ms) : 0));
    const movedMs = fn < 0 ? Math.min(spare.ms, sum(missing)) : Math.min(-lacks[0], 2 * sum(missing));
    if (movedMs <= 0) continue;
    keys.forEach((key, at) => addTo(seen, key, (movedMs * missing[at]) / sum(missing)));
    if (fn < 0) spare.ms -= movedMs;
    else addTo(seen, keys[0], -movedMs);
  }
}

/** Each package has its sampled time, from the lines that the ticks saw call it. */
function calibratedPackages(probed: Profile, sampled: Profile): PackageProfile[] {
  return (sampled.packages ?? []).map((each) => {
    const { selfMs = 0, callers = [] } = probed.packages?.find(({ name }) => name === each.name) ?? {};
    const scaled = callers.map((place) => ({
      ...place,
      selfMs: (place.selfMs * each.selfMs) / selfMs,
      guessedMs: place.guessedMs && (place.guessedMs * each.selfMs) / selfMs,
    }));
    return callers.length > 0 ? { ...each, callers: scaled } : each;
  });
}

/** Waits caused the same share of Node's sampled work as they did of its ticked work. Returns what each of their milliseconds has become. */
function placeWaits({ files, run }: Profile, selfTimes: OwnTimes, spare: { ms: number }): number {
  const caused = files.flatMap(({ path, lines }) =>
    lines.map(({ line, waits }): [string, number] => [keyOfPlace({ path, line }), waits?.nodeMs ?? 0]),
  );
  const causedMs = sum(caused.map(([, ms]) => ms));
  const scale = spare.ms / (causedMs + (run.nodeMs ?? 0) || 1);
  for (const [key, ms] of caused) addTo(selfTimes, key, scale * ms);
  spare.ms -= scale * causedMs;
  return scale;
}

export function calibrated(sampled: Profile, probed: Profile): Profile {
  const [ticked, seen] = [probed, sampled].map(ownTimes);
  const spare = { ms: sampled.run.nodeMs ?? 0 };
  const selfTimes: OwnTimes = new Map();
  for (const file of probed.files) placeCalls(file, ticked, seen, spare);
  for (const keys of groupsOf(probed)) {
    const [ticks, samples] = [ticked, seen].map((times) =>
      keys.map((key) => Math.max(0, times.get(key) ?? 0)),
    );
    const scale = sum(samples) / sum(ticks);
    keys.forEach((key, at) => selfTimes.set(key, Number.isFinite(scale) ? scale * ticks[at] : samples[at]));
  }
  const packages = calibratedPackages(probed, sampled);
  for (const place of packages.flatMap(({ callers = [] }) => callers)) {
    if (selfTimes.has(keyOfPlace(place))) addTo(selfTimes, keyOfPlace(place), place.selfMs);
  }
  const nodeScale = placeWaits(probed, selfTimes, spare);
  const sums = new Sums(sampled.run.wallMs);
  for (const [key, ms] of selfTimes) selfTimes.set(key, sums.within("a line's time", ms));
  // The run's time is the sampled run's. What has moved onto a line, or off one, comes from outside the lines.
  const gainedMs = sum([...selfTimes.values()]) - accountOf(sampled).selfMs;
  const busiest = sampled.threads.reduce((a, b) => (b.outsideMs > a.outsideMs ? b : a));
  const moved = {
    selfMs: rounded(Math.max(0, busiest.selfMs + gainedMs)),
    outsideMs: sums.within('the time outside your code', busiest.outsideMs - gainedMs),
  };
  const threads = sampled.threads.map((thread) => (thread === busiest ? { ...thread, ...moved } : thread));
  // Only the run with probes saw the waits, so the idle time is that run's too.
  const moreIdleMs = Math.max(-threads[0].idleMs, accountOf(probed).idleMs - accountOf(sampled).idleMs);
  const idle = {
    wallMs: rounded(threads[0].wallMs + moreIdleMs),
    idleMs: rounded(threads[0].idleMs + moreIdleMs),
  };
  threads[0] = { ...threads[0], ...idle };

  const difference = differenceOf(probed, sampled);
  const said = [
    'The script ran twice: first without probes for the times, and then with them for the hits.',
    ...(difference
      ? [
          `The two runs may have done different work, so hits and times may not belong together: ${difference}.`,
        ]
      : []),
  ];
  const { end, exitCode, signal } = (probed.run.exitCode === 0 ? sampled : probed).run;
  return {
    ...sampled,
    ...retimed(probed, selfTimes, nodeScale),
    loops: probed.loops,
    run: {
      ...sampled.run,
      clock: 'tick',
      calibrated: true,
      end,
      exitCode,
      signal,
      ...idle,
      allIdleMs: rounded(Math.max(0, accountOf(sampled).idleMs + moreIdleMs)),
      lingeringMs: probed.run.lingeringMs,
      keptAliveBy: probed.run.keptAliveBy,
      nodeMs: Math.max(0, spare.ms),
      outsideMs: threads[0].outsideMs,
    },
    threads,
    packages,
    // Blocks were seen in the other run, so they have no moment in this one.
    timeline: sampled.timeline && {
      ...sampled.timeline,
      blocks: probed.timeline?.blocks.map(({ path, line, ms }) => ({ path, line, ms })) ?? [],
    },
    ...savedNotes([
      ...notesOf(sampled),
      ...notesOf(probed),
      ...sums.notes(),
      ...said.map((text): Note => ({ kind: 'calibrated', text })),
    ]),
  };
}
