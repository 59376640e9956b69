// Joins two runs of one program: the hits of a run with probes, and the times of a sampled run without.
//
// V8's samples are right about a loop or a slow line as a whole, but ticks are better at telling apart the quick lines
// that stand side by side. So a function is cut into blocks. Each block gets its sampled time, and its lines share that
// as they shared the ticks.

import { accountOf } from './account.js';
import { keyOfPlace } from './merge.js';
import { notesOf, savedNotes, type Note } from './notes.js';
import { duration } from './numbers.js';
import { addTo, pushTo, rounded, sum } from './statistics.js';
import { totalsBy } from './tree-totals.js';
import type { CallNode, FileProfile, LineProfile, PackageProfile, Profile } from './types.js';

/** Probes add nothing to speak of to a line whose hits take this long, and samples do not mistake it for its neighbour. */
const SLOW_HIT_MS = 0.001;
/** The runs did different work if this share of one is in code that the other did not run, or took this much longer. */
const MUCH = 0.05;
const LEAST_MS = 20;
const QUICKER_WITH_PROBES = 0.5;

type OwnTimes = Map<string, number>;

/** Each line's self time, without the packages that it called. */
function ownTimes({ files, packages = [] }: Profile): OwnTimes {
  const times: OwnTimes = new Map();
  for (const { path, lines } of files)
    for (const { line, selfMs } of lines) times.set(keyOfPlace({ path, line }), selfMs);
  for (const place of packages.flatMap(({ callers = [] }) => callers))
    addTo(times, keyOfPlace(place), -place.selfMs);
  return times;
}

/** Shares `ms` out by `weights`, or by `fallback` if those are all 0. */
function shared(ms: number, weights: number[], fallback: number[]): number[] {
  const chosen = [weights, fallback, weights.map(() => 1)].find((each) => sum(each) > 0)!;
  return chosen.map((weight) => (ms * weight) / sum(chosen));
}

/** A file's lines by the innermost function that holds them, with a function's first line first. The top level's key is -1. */
function linesByFunction({ lines, functions }: FileProfile): Map<number, LineProfile[]> {
  const owners = new Map<number, number>();
  const outermostFirst = [...functions.entries()].sort(
    ([, a], [, b]) => a.line - b.line || a.column - b.column,
  );
  for (const [index, { line, lastLine = line }] of outermostFirst) {
    for (let at = line; at <= lastLine; at++) owners.set(at, index);
  }
  const groups = new Map<number, LineProfile[]>();
  for (const line of lines) pushTo(groups, owners.get(line.line) ?? -1, line);
  return groups;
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
      if (end < lines.length && !isSlow(lines[end]) && !isSlow(lines[end - 1]) && !loops.has(lines[end].line))
        continue;
      const [block, times] = [lines.slice(start, end), found.slice(start, end)];
      shared(sum(times), block.map(ticked), times).forEach((ms, at) => result.set(key(block[at]), ms));
      start = end;
    }
  }
}

/** Each package has its sampled time, from the lines that the ticks saw call it. */
function calibratedPackages(probed: Profile, sampled: Profile): PackageProfile[] {
  return (sampled.packages ?? []).map((each) => {
    const { selfMs = 0, callers = [] } = probed.packages?.find(({ name }) => name === each.name) ?? {};
    const scaled = callers.map((place) => ({ ...place, selfMs: (place.selfMs * each.selfMs) / selfMs }));
    return callers.length > 0 ? { ...each, callers: scaled } : each;
  });
}

/** Gives a profile's lines new self times, and brings its tree, its totals and its functions into line with them. */
function retimed({ files, tree }: Profile, selfTimes: OwnTimes): Pick<Profile, 'files' | 'tree'> {
  const keyOfNode = ({ file, line }: CallNode): string => keyOfPlace({ path: files[file].path, line });
  const ticked = new Map<string, number>();
  for (const node of tree) addTo(ticked, keyOfNode(node), node.selfMs);
  const nodes = tree.map((node) => ({
    ...node,
    selfMs:
      node.selfMs && rounded((node.selfMs * selfTimes.get(keyOfNode(node))!) / ticked.get(keyOfNode(node))!),
  }));
  files.forEach((each, file) => {
    for (const [fn, lines] of linesByFunction(each)) {
      const roots = lines.map(({ line }) => ({ parent: -1, file, line, function: fn, selfMs: 0 }));
      // No tick found these lines, so their callers are not known.
      for (const root of roots.filter(
        (node) => !ticked.get(keyOfNode(node)) && selfTimes.get(keyOfNode(node)),
      )) {
        nodes.push({ ...root, selfMs: rounded(selfTimes.get(keyOfNode(root))!) });
      }
    }
  });

  const keyOfFunction = (node: Pick<CallNode, 'file' | 'function'>): string =>
    `${node.file}:${node.function}`;
  const lineTotals = totalsBy(nodes, (index) => keyOfNode(nodes[index]));
  const functionTotals = totalsBy(nodes, (index) => keyOfFunction(nodes[index]));
  const functionSelves = new Map<string, number>();
  for (const node of nodes) addTo(functionSelves, keyOfFunction(node), node.selfMs);
  const retimedLine = (path: string, line: LineProfile): LineProfile => {
    const key = keyOfPlace({ path, line: line.line });
    const [selfMs, totalMs] = [selfTimes, lineTotals].map((times) => rounded(times.get(key) ?? 0));
    const calls = line.calls?.map((call) => ({
      ...call,
      selfMs: rounded((call.selfMs * selfMs) / line.selfMs),
    }));
    const maxMs = line.totalMs > 0 ? (line.maxMs * totalMs) / line.totalMs : totalMs / (line.hits || 1);
    return { ...line, selfMs, totalMs, maxMs: rounded(maxMs), calls };
  };
  return {
    tree: nodes,
    files: files.map((each, file) => ({
      ...each,
      lines: each.lines.map((line) => retimedLine(each.path, line)),
      functions: each.functions.map((fn, index) => {
        const [selfMs, totalMs] = [functionSelves, functionTotals].map((times) =>
          rounded(times.get(keyOfFunction({ file, function: index })) ?? 0),
        );
        return { ...fn, selfMs, totalMs };
      }),
    })),
  };
}

/** How the two runs are seen to differ, if they are. */
function differenceOf(probed: Profile, sampled: Profile, ticked: OwnTimes): string | undefined {
  const [before, after] = [sampled, probed].map(accountOf);
  if (sampled.run.exitCode !== probed.run.exitCode) return 'they ended differently';
  if ([sampled, probed].some(({ run }) => run.end === 'timeout' || run.end === 'signal'))
    return 'they were stopped before the end';
  const leastMs = Math.max(LEAST_MS, MUCH * before.wholeMs);
  const hits = new Map(
    probed.files.flatMap(({ path, lines }) =>
      lines.map(({ line, hits }) => [keyOfPlace({ path, line }), hits]),
    ),
  );
  const samples = new Map(sampled.files.map((file) => [file.path, file]));
  for (const { path, lines } of sampled.files) {
    const unrun = lines.find(({ line, selfMs }) => selfMs > leastMs && !hits.get(keyOfPlace({ path, line })));
    if (unrun) return `${path}:${unrun.line} only ran in the first`;
  }
  const changed = probed.files.find(
    ({ path, source, lines }) =>
      samples.get(path)?.source !== source &&
      sum(lines.map(({ line }) => ticked.get(keyOfPlace({ path, line }))!)) > leastMs,
  );
  if (changed) return `${changed.path} was not the same in both`;
  const isQuicker = after.runMs < QUICKER_WITH_PROBES * before.runMs - LEAST_MS;
  // Probes slow no code tenfold, and what is not the script's own code not at all.
  const isSlower = after.runMs > 10 * before.selfMs + 2 * (before.runMs - before.selfMs) + 10 * LEAST_MS;
  return isQuicker || isSlower
    ? `the first took ${duration(before.runMs, 2)}, and the second ${duration(after.runMs, 2)}`
    : undefined;
}

export function calibrated(sampled: Profile, probed: Profile): Profile {
  const [ticked, seen] = [probed, sampled].map(ownTimes);
  const spare = { ms: sampled.run.nodeMs ?? 0 };
  const selfTimes: OwnTimes = new Map();
  for (const file of probed.files) calibrateFile(file, ticked, seen, spare, selfTimes);
  const packages = calibratedPackages(probed, sampled);
  for (const place of packages.flatMap(({ callers = [] }) => callers)) {
    if (selfTimes.has(keyOfPlace(place))) addTo(selfTimes, keyOfPlace(place), place.selfMs);
  }
  // The run's time is the sampled run's. What has moved onto a line, or off one, comes from outside the lines.
  const gainedMs = sum([...selfTimes.values()]) - accountOf(sampled).selfMs;
  const busiest = sampled.threads.reduce((a, b) => (b.outsideMs > a.outsideMs ? b : a));
  const moved = {
    selfMs: rounded(busiest.selfMs + gainedMs),
    outsideMs: rounded(busiest.outsideMs - gainedMs),
  };
  const threads = sampled.threads.map((thread) => (thread === busiest ? { ...thread, ...moved } : thread));

  const difference = differenceOf(probed, sampled, ticked);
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
    timeline: sampled.timeline && { ...sampled.timeline, blocks: probed.timeline?.blocks ?? [] },
    ...savedNotes([
      ...notesOf(sampled),
      ...notesOf(probed),
      ...said.map((text): Note => ({ kind: 'calibrated', text })),
    ]),
  };
}
