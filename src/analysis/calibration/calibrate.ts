// Joins two runs of one program: the hits of a run with probes, and the times of a sampled run without.
//
// V8's samples are right about a loop or a slow line as a whole, but ticks are better at telling apart the quick lines
// that stand side by side. So a function is cut into blocks. Each block gets its sampled time, and its lines share that
// as they shared the ticks.

import { Sums } from '../sums.js';
import { accountOf } from '../../profile/account.js';
import { keyOfPlace } from '../../profile/merge.js';
import { notesOf, savedNotes, type Note } from '../../profile/notes.js';
import { addTo, rounded, sum } from '../../profile/statistics.js';
import type { CallNode, FileProfile, LineProfile, PackageProfile, Profile } from '../../profile/types.js';
import { differenceOf } from './difference.js';
import { linesByFunction, retimed } from './retime.js';

/** Probes add nothing to speak of to a line whose hits take this long, and samples do not mistake it for its neighbour. */
const SLOW_HIT_MS = 0.001;
const WORTH_RETURNING = 0.005;

type OwnTimes = Map<string, number>;

/** Each line's self time, without the packages that it called. */
function ownTimes({ files, packages = [] }: Profile): OwnTimes {
  const times: OwnTimes = new Map();
  for (const { path, lines } of files) {
    for (const { line, selfMs } of lines) times.set(keyOfPlace({ path, line }), selfMs);
  }
  for (const place of packages.flatMap(({ callers = [] }) => callers)) {
    addTo(times, keyOfPlace(place), -place.selfMs);
  }
  return times;
}

/** Shares `ms` out by `weights`, or by `fallback` if those are all 0. */
function shared(ms: number, weights: number[], fallback: number[]): number[] {
  const chosen = [weights, fallback].find((each) => sum(each) > 0) ?? weights.map(() => 1);
  const whole = sum(chosen);
  return chosen.map((weight) => (ms * weight) / whole);
}

/** `spare` is the time at top levels that samples could put on no line. What this places is taken from it. */
function calibrateFile(
  file: FileProfile,
  probed: OwnTimes,
  sampled: OwnTimes,
  spare: { ms: number },
  result: OwnTimes,
): void {
  const key = ({ line }: LineProfile): string => keyOfPlace({ path: file.path, line });
  const [ticked, seen] = [probed, sampled].map(
    (times) => (line: LineProfile) => Math.max(0, times.get(key(line)) ?? 0),
  );
  const isSlow = (line: LineProfile): boolean => line.hits > 0 && ticked(line) / line.hits >= SLOW_HIT_MS;
  const loops = new Set(file.sites.flatMap(([line, , kind]) => (kind === 'pass' ? line : [])));

  for (const [fn, lines] of linesByFunction(file)) {
    // A call that fits several lines was sampled on its function's first line. Ticks know which line it was.
    const pool = fn < 0 ? spare : { ms: lines.length > 1 && !isSlow(lines[0]) ? seen(lines[0]) : 0 };
    const missing = lines.map((line) =>
      isSlow(line) && seen(line) < ticked(line) / 2 ? ticked(line) - seen(line) : 0,
    );
    const movedMs = Math.min(pool.ms, (fn < 0 ? 1 : 2) * sum(missing));
    pool.ms -= movedMs;
    const found = shared(movedMs, missing, missing).map(
      (ms, at) => seen(lines[at]) + ms - (at === 0 && fn >= 0 ? movedMs : 0),
    );

    for (let start = 0, end = 1; start < lines.length; end++) {
      if (
        end < lines.length &&
        !isSlow(lines[end]) &&
        !isSlow(lines[end - 1]) &&
        !loops.has(lines[end].line)
      ) {
        continue;
      }
      const [block, times] = [lines.slice(start, end), found.slice(start, end)];
      shared(sum(times), block.map(ticked), times).forEach((ms, at) => result.set(key(block[at]), ms));
      start = end;
    }
  }
}

/**
 * V8 cannot tell the line of all code that it has inlined, and puts such samples at the top of the calling function. So a
 * quick line that samples find much slower than probes did has its callees' time, and gives that back.
 */
function returnToCallees({ files, tree }: Profile, ticked: OwnTimes, times: OwnTimes): void {
  const keyOf = ({ file, line }: CallNode): string => keyOfPlace({ path: files[file].path, line });
  const leastMs = sum([...times.values()]) * WORTH_RETURNING;
  files.forEach((each, file) => {
    for (const [fn, lines] of linesByFunction(each)) {
      for (const { line, hits } of lines) {
        const key = keyOfPlace({ path: each.path, line });
        const [tickedMs, excessMs] = [ticked.get(key)!, times.get(key)! - ticked.get(key)!];
        if (tickedMs >= hits * SLOW_HIT_MS || excessMs <= Math.max(leastMs, tickedMs)) continue;
        const isUnder: boolean[] = [];
        const room = tree.map((node, index) => {
          isUnder[index] = isUnder[node.parent] || (node.file === file && node.function === fn);
          const ms = isUnder[index] ? ticked.get(keyOf(node))! : 0;
          return ms > 0 ? Math.min(node.selfMs, ms) * Math.max(0, 1 - times.get(keyOf(node))! / ms) : 0;
        });
        const movedMs = Math.min(excessMs, sum(room));
        shared(movedMs, room, room).forEach((ms, index) => addTo(times, keyOf(tree[index]), ms));
        addTo(times, key, -movedMs);
      }
    }
  });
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

export function calibrated(sampled: Profile, probed: Profile): Profile {
  const [ticked, seen] = [probed, sampled].map(ownTimes);
  const spare = { ms: sampled.run.nodeMs ?? 0 };
  const selfTimes: OwnTimes = new Map();
  for (const file of probed.files) calibrateFile(file, ticked, seen, spare, selfTimes);
  returnToCallees(probed, ticked, selfTimes);
  const packages = calibratedPackages(probed, sampled);
  for (const place of packages.flatMap(({ callers = [] }) => callers)) {
    if (selfTimes.has(keyOfPlace(place))) addTo(selfTimes, keyOfPlace(place), place.selfMs);
  }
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
    ...retimed(probed, selfTimes),
    run: {
      ...sampled.run,
      clock: 'tick',
      calibrated: true,
      end,
      exitCode,
      signal,
      nodeMs: spare.ms,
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
