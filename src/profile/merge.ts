// Adding up measurements: of one run's threads and processes, or of several runs.

import { notesOf, savedNotes } from './notes.js';
import { addTo, sum } from './statistics.js';
import type {
  CallNode,
  FileProfile,
  FunctionProfile,
  LineProfile,
  Measurements,
  PackageProfile,
  Place,
  SectionProfile,
  SiteProfile,
  Waits,
} from './types.js';

export const keyOfPlace = ({ path, line }: Place): string => `${line}:${path}`;

/** Groups items by key, in order of first appearance, and reduces each group to one. */
export function mergeBy<T>(items: T[], keyOf: (item: T) => string | number, add: (a: T, b: T) => T): T[] {
  const merged = new Map<string | number, T>();
  for (const item of items) {
    const key = keyOf(item);
    const earlier = merged.get(key);
    merged.set(key, earlier === undefined ? item : add(earlier, item));
  }
  return [...merged.values()];
}

/** The sum of a figure, as a field. None if no item has it. */
function summed<K extends string>(items: Partial<Record<K, number>>[], key: K): Partial<Record<K, number>> {
  const figures = items.flatMap((item) => item[key] ?? []);
  return (figures.length > 0 ? { [key]: sum(figures) } : {}) as Partial<Record<K, number>>;
}

export function addWaits(a: Waits | undefined, b: Waits | undefined): Waits | undefined {
  if (!a || !b) return a ?? b;
  return {
    count: a.count + b.count,
    peak: Math.max(a.peak, b.peak),
    spanMs: a.spanMs + b.spanMs,
    ownMs: a.ownMs + b.ownMs,
    idleMs: (a.idleMs ?? a.spanMs) + (b.idleMs ?? b.spanMs),
    ...((a.leftBehind || b.leftBehind) && { leftBehind: true }),
  };
}

function addLines(a: LineProfile, b: LineProfile): LineProfile {
  const waits = addWaits(a.waits, b.waits);
  const calls = mergeBy(
    [...(a.calls ?? []), ...(b.calls ?? [])],
    ({ column, endColumn }) => `${column}:${endColumn}`,
    (x, y) => ({ ...x, selfMs: x.selfMs + y.selfMs }),
  );
  const minMs = Math.min(a.minMs ?? Infinity, b.minMs ?? Infinity);
  return {
    line: a.line,
    hits: a.hits + b.hits,
    selfMs: a.selfMs + b.selfMs,
    totalMs: a.totalMs + b.totalMs,
    waitMs: a.waitMs + b.waitMs,
    maxMs: Math.max(a.maxMs, b.maxMs),
    ...(minMs < Infinity && { minMs }),
    ...summed([a, b], 'allocatedBytes'),
    ...summed([a, b], 'poolMs'),
    ...((a.loaded ?? b.loaded) && { loaded: a.loaded ?? b.loaded }),
    ...(a.passesOn && { passesOn: true }),
    ...(waits && { waits }),
    ...(calls.length > 0 && { calls }),
    ...((a.partial || b.partial) && { partial: true }),
  };
}

const functionKey = ({ line, column }: FunctionProfile): string => `${line}:${column}`;

function addFiles(files: FileProfile[]): FileProfile {
  if (files.length === 1) return files[0];
  const sites = mergeBy<SiteProfile>(
    files.flatMap((file) => file.sites),
    ([line, column, kind]) => `${line}:${column}:${kind}`,
    (a, b) => [a[0], a[1], a[2], a[3] + b[3]],
  ).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  // Threads may differ in which of a line's sites they ran most, so hits come from the summed sites.
  const hits = new Map<number, number>();
  for (const [line, , , count] of sites) hits.set(line, Math.max(count, hits.get(line) ?? 0));
  const lines = mergeBy(
    files.flatMap((file) => file.lines),
    ({ line }) => line,
    addLines,
  )
    .map((line) => ({ ...line, hits: hits.get(line.line) ?? line.hits }))
    .sort((a, b) => a.line - b.line);
  const functions = mergeBy(
    files.flatMap((file) => file.functions),
    functionKey,
    (a, b) => ({
      ...a,
      calls: a.calls + b.calls,
      selfMs: a.selfMs + b.selfMs,
      totalMs: a.totalMs + b.totalMs,
      ...summed([a, b], 'retainedBytes'),
    }),
  );
  return {
    path: files[0].path,
    source: files[0].source,
    lines,
    functions,
    loops: files[0].loops,
    sites,
    ...summed(files, 'retainedBytes'),
    ...(files[0].builtAs && { builtAs: files[0].builtAs }),
    ...(files[0].onlyInMap && { onlyInMap: true }),
    ...(files[0].noSource && { noSource: true }),
    ...(files.some((file) => file.partial) && { partial: true }),
  };
}

function addSections(a: SectionProfile, b: SectionProfile): SectionProfile {
  return {
    name: a.name,
    count: a.count + b.count,
    totalMs: a.totalMs + b.totalMs,
    minMs: Math.min(a.minMs, b.minMs),
    maxMs: Math.max(a.maxMs, b.maxMs),
  };
}

/** Adds up the time of equal places, the most first. */
export function addPlaces<T extends Place & { selfMs: number; guessedMs?: number }>(places: T[]): T[] {
  return mergeBy(places, keyOfPlace, (a, b) => ({
    ...a,
    selfMs: a.selfMs + b.selfMs,
    ...summed([a, b], 'guessedMs'),
  })).sort((a, b) => b.selfMs - a.selfMs);
}

function addGenerated(
  { generated: a }: PackageProfile,
  { generated: b }: PackageProfile,
): Partial<PackageProfile> {
  if (!a || !b) return b ? { generated: b } : {};
  return {
    generated: {
      ...b,
      ...a,
      calls: [...new Set([...a.calls, ...b.calls])],
    },
  };
}

export function addPackages(packages: PackageProfile[]): PackageProfile[] {
  return mergeBy(
    packages,
    ({ name }) => name,
    (a, b) => ({
      ...a,
      selfMs: a.selfMs + b.selfMs,
      callers: [...(a.callers ?? []), ...(b.callers ?? [])],
      ...addGenerated(a, b),
    }),
  )
    .map((each) => ({ ...each, callers: addPlaces(each.callers ?? []) }))
    .sort((a, b) => b.selfMs - a.selfMs);
}

function addTrees(
  parts: Measurements[],
  files: FileProfile[],
  indexOf: Map<FileProfile, number>,
): CallNode[] {
  const functionIndexes = files.map(
    (file) => new Map(file.functions.map((fn, index) => [functionKey(fn), index])),
  );
  const tree: CallNode[] = [];
  const nodes = new Map<string, number>();
  for (const part of parts) {
    const renumbered: number[] = [];
    for (const node of part.tree) {
      const from = part.files[node.file];
      const file = indexOf.get(from)!;
      const fn =
        node.function < 0 ? -1 : functionIndexes[file].get(functionKey(from.functions[node.function]))!;
      const parent = node.parent < 0 ? -1 : renumbered[node.parent];
      const key = `${parent}:${file}:${node.line}:${fn}`;
      if (!nodes.has(key)) {
        nodes.set(key, tree.push({ parent, file, line: node.line, function: fn, selfMs: 0 }) - 1);
      }
      tree[nodes.get(key)!].selfMs += node.selfMs;
      renumbered.push(nodes.get(key)!);
    }
  }
  return tree;
}

/** Adds up files that have the same path and the same text. Other versions of a path stay apart. */
export function mergeMeasurements(parts: Measurements[]): Measurements {
  const groups: FileProfile[][] = [];
  const versions = new Map<string, number[]>();
  const indexOf = new Map<FileProfile, number>();
  for (const file of parts.flatMap((part) => part.files)) {
    const known = versions.get(file.path) ?? [];
    let index = known.find((candidate) => groups[candidate][0].source === file.source);
    if (index === undefined) {
      index = groups.push([]) - 1;
      versions.set(file.path, [...known, index]);
    }
    groups[index].push(file);
    indexOf.set(file, index);
  }
  const files = groups.map(addFiles);
  const nodeModules = mergeBy(
    parts.flatMap((part) => part.nodeModules ?? []),
    ({ name }) => name,
    (a, b) => ({ ...a, selfMs: a.selfMs + b.selfMs }),
  ).sort((a, b) => b.selfMs - a.selfMs);
  const keepers = mergeBy(
    parts.flatMap((part) => part.keepers ?? []),
    ({ name, line, path }) => `${name}:${line}:${path}`,
    (a, b) => ({ ...a, bytes: a.bytes + b.bytes, ...summed([a, b], 'count') }),
  ).sort((a, b) => b.bytes - a.bytes);
  const isUnchanged = parts.length === 1 && files.length === parts[0].files.length;
  return {
    files,
    tree: isUnchanged ? parts[0].tree : addTrees(parts, files, indexOf),
    threads: parts.flatMap((part) => part.threads),
    sections: mergeBy(
      parts.flatMap((part) => part.sections),
      ({ name }) => name,
      addSections,
    ),
    packages: addPackages(parts.flatMap((part) => part.packages ?? [])),
    ...(nodeModules.length > 0 && { nodeModules }),
    ...(keepers.length > 0 && { keepers }),
    ...savedNotes(parts.flatMap(notesOf)),
  };
}

/** A file that changed while it was measured appears once for each version. */
export function withDistinctPaths<T extends Measurements>(measurements: T): T {
  const seen = new Map<string, number>();
  const files = measurements.files.map((file): FileProfile => {
    addTo(seen, file.path, 1);
    return seen.get(file.path) === 1 ? file : { ...file, path: `${file.path} (${seen.get(file.path)})` };
  });
  return { ...measurements, files };
}
