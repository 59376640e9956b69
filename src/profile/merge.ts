// Adding up measurements: of one run's threads and processes, or of several runs.

import { added } from './amounts.js';
import { notesOf, savedNotes } from './notes.js';
import { remembered } from './remembered.js';
import { addTo } from './statistics.js';
import type {
  CallNode,
  FileProfile,
  FunctionProfile,
  LineProfile,
  Measurements,
  PackageProfile,
  Place,
  SiteProfile,
  Waits,
} from './types.js';

export const keyOfPlace = ({ path, line }: Place): string => `${line}:${path}`;

/** Groups items by key, in order of first appearance, and reduces each group to one. */
export function mergeBy<T extends object>(
  items: T[],
  keyOf: (item: T) => string | number,
  add: (a: T, b: T) => T = added,
): T[] {
  const merged = new Map<string | number, T>();
  for (const item of items) {
    const key = keyOf(item);
    const earlier = merged.get(key);
    merged.set(key, earlier === undefined ? item : add(earlier, item));
  }
  return [...merged.values()];
}

const nameOf = ({ name }: { name: string }): string => name;
const mostFirst = (a: { selfMs: number }, b: { selfMs: number }): number => b.selfMs - a.selfMs;

export function addWaits(a: Waits | undefined, b: Waits | undefined): Waits | undefined {
  return a && b ? added({ idleMs: a.spanMs, ...a }, { idleMs: b.spanMs, ...b }) : (a ?? b);
}

function addLines(a: LineProfile, b: LineProfile): LineProfile {
  const line = added(a, b);
  delete line.selfSdMs;
  delete line.waitSdMs;
  if (line.waits) line.waits = addWaits(a.waits, b.waits);
  if (a.calls && b.calls) {
    line.calls = mergeBy([...a.calls, ...b.calls], (call) => `${call.column}:${call.endColumn}`);
  }
  return line;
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
  );
  return { ...files.reduce(added), lines, functions, sites };
}

/** Adds up the time of equal places, the most first. */
export function addPlaces<T extends Place & { selfMs: number }>(places: T[]): T[] {
  return mergeBy(places, keyOfPlace).sort(mostFirst);
}

export const addNamed = <T extends { name: string; selfMs: number }>(items: T[]): T[] =>
  mergeBy(items, nameOf).sort(mostFirst);

function addPackage(a: PackageProfile, b: PackageProfile): PackageProfile {
  const both = { ...added(a, b), callers: [...(a.callers ?? []), ...(b.callers ?? [])] };
  if (a.functions && b.functions) both.functions = addNamed([...a.functions, ...b.functions]);
  if (!a.generated || !b.generated) return both;
  const calls = [...new Set([...a.generated.calls, ...b.generated.calls])];
  return { ...both, generated: { ...added(a.generated, b.generated), calls } };
}

export function addPackages(packages: PackageProfile[]): PackageProfile[] {
  return mergeBy(packages, nameOf, addPackage)
    .map((each) => ({ ...each, callers: addPlaces(each.callers ?? []) }))
    .sort(mostFirst);
}

function addTrees(
  parts: Measurements[],
  files: FileProfile[],
  indexOf: (file: FileProfile) => number,
): CallNode[] {
  const functionIndexes = files.map(
    (file) => new Map(file.functions.map((fn, index) => [functionKey(fn), index])),
  );
  const tree: CallNode[] = [];
  const nodes = new Map<string, number>();
  for (const part of parts) {
    const fileIndexes = part.files.map(indexOf);
    const renumbered: number[] = [];
    for (const node of part.tree) {
      const [from, file] = [part.files[node.file], fileIndexes[node.file]];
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
  const versionsOf = remembered((_path: string) => remembered((_source: string) => groups.push([]) - 1));
  const indexOf = ({ path, source }: FileProfile): number => versionsOf(path)(source);
  for (const file of parts.flatMap((part) => part.files)) {
    const index = indexOf(file);
    groups[index].push(file);
  }
  const files = groups.map(addFiles);
  const all = <T>(listOf: (part: Measurements) => T[] | undefined): T[] =>
    parts.flatMap((part) => listOf(part) ?? []);
  const nodeModules = addNamed(all((part) => part.nodeModules));
  const loops = mergeBy(
    all((part) => part.loops),
    (each) => `${keyOfPlace(each)}\n${keyOfPlace(each.at)}`,
  );
  const keepers = mergeBy(
    all((part) => part.keepers),
    (each) => `${each.name}:${keyOfPlace(each)}`,
  ).sort((a, b) => b.bytes - a.bytes);
  const isUnchanged = parts.length === 1 && files.length === parts[0].files.length;
  return {
    files,
    tree: isUnchanged ? parts[0].tree : addTrees(parts, files, indexOf),
    threads: parts.flatMap((part) => part.threads),
    sections: mergeBy(
      all((part) => part.sections),
      nameOf,
    ),
    packages: addPackages(all((part) => part.packages)),
    ...(nodeModules.length > 0 && { nodeModules }),
    ...(loops.length > 0 && { loops }),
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
