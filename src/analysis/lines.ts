// Gathers the figures of one thread's sites into the profile's files, lines, functions and call tree.

import { addWaits } from '../profile/merge.js';
import { rounded, sum } from '../profile/statistics.js';
import { addToNodes } from '../profile/tree-totals.js';
import type {
  CallNode,
  FileProfile,
  FunctionProfile,
  LineProfile,
  Measurements,
  SiteProfile,
} from '../profile/types.js';
import type { Unit } from '../run/runtime/messages.js';
import type { Attribution } from './attribution.js';
import type { SiteFigures } from './recording.js';
import type { Sums } from './sums.js';
import { unitOf } from './units.js';

/**
 * V8 allocates while it compiles a line. If a line has fewer bytes than this, and under one byte per hit, we take them
 * to be the compiler's and report 0.
 */
const COMPILING_BYTES = 500_000;
/** Held bytes below this are reported as 0, because they rest on too few of V8's samples to mean anything. */
const FEW_SAMPLES_BYTES = 50_000;

type Home = Pick<CallNode, 'file' | 'function'>;

function addSiteTo(line: LineProfile, figures: Partial<SiteFigures>): void {
  const { hits = 0, selfMs = 0, lineMs = 0, maxMs = 0, minMs, allocatedBytes, ranInPause } = figures;
  if (ranInPause) line.partial = true;
  if (figures.loaded) line.loaded = figures.loaded;
  if (figures.doubtMs) line.doubtMs = rounded((line.doubtMs ?? 0) + figures.doubtMs);
  if (figures.poolMs) line.poolMs = rounded((line.poolMs ?? 0) + figures.poolMs);
  if (allocatedBytes) line.allocatedBytes! += allocatedBytes;
  line.hits = Math.max(line.hits, hits);
  line.selfMs += selfMs;
  line.totalMs += lineMs;
  line.maxMs = Math.max(line.maxMs, maxMs);
  if (minMs !== undefined) line.minMs = Math.min(line.minMs ?? Infinity, minMs);
  if (!figures.waits) return;
  const { waitMs, aside = 0, ...waits } = figures.waits;
  delete waits.sureness;
  line.waitMs += waitMs;
  line.waits = addWaits(line.waits, aside >= 1 ? { ...waits, leftBehind: true } : waits);
}

/** Rounds and checks a line's figures. Its shortest and longest hit are only bounds, since ticks miss short hits. */
function settle(line: LineProfile, path: string, elapsedMs: number, sums: Sums): void {
  const within = (name: string, ms: number, mostMs?: number, leastMs?: number): number =>
    ms === 0 && !leastMs ? 0 : sums.within(`the ${name} of ${path}:${line.line}`, ms, mostMs, leastMs);
  line.selfMs = within('self time', line.selfMs, elapsedMs);
  line.totalMs = within('total', line.totalMs, elapsedMs, line.selfMs);
  line.waitMs = within('wait', line.waitMs);
  if (line.allocatedBytes! < Math.min(line.hits, COMPILING_BYTES)) line.allocatedBytes = 0;
  // The calls give up their part of what was taken out of the line.
  const kept = Math.min(1, line.selfMs / sum(line.calls?.map(({ selfMs }) => selfMs) ?? []));
  for (const call of line.calls?.sort((a, b) => a.column - b.column) ?? []) {
    call.selfMs = rounded(call.selfMs * kept);
  }
  const perHit = line.hits > 0 ? line.totalMs / line.hits : 0;
  line.maxMs = rounded(Math.min(line.totalMs, Math.max(line.maxMs, perHit)));
  if (line.minMs !== undefined) line.minMs = rounded(Math.min(line.minMs, perHit));
  if (!line.waits) return;
  // These parts of a wait are estimates, which the wait itself limits. The spans of a line's sites may overlap.
  const part = (ms: number, wholeMs: number): number => rounded(Math.max(0, Math.min(ms, wholeMs)));
  line.waits.spanMs = part(line.waits.spanMs, Math.min(line.waitMs, elapsedMs));
  line.waits.ownMs = part(line.waits.ownMs, line.waitMs);
  line.waits.idleMs = part(line.waits.idleMs!, line.waits.spanMs);
  line.waits.heldMs = part(line.waits.heldMs!, line.waits.idleMs);
  line.waits.workMs = part(line.waits.workMs!, line.selfMs);
  line.waits.nodeMs = part(line.waits.nodeMs!, line.waits.workMs);
}

/** Sorts sites, and keeps one of any that a compiler made from the same place. */
function distinct(sites: SiteProfile[]): SiteProfile[] {
  sites.sort((a, b) => a[0] - b[0] || a[1] - b[1] || (a[2] === b[2] ? b[3] - a[3] : a[2] < b[2] ? 1 : -1));
  return sites.filter(([line, column, kind], index) => {
    const before = sites[index - 1] as SiteProfile | undefined;
    return before?.[0] !== line || before[1] !== column || before[2] !== kind;
  });
}

export function filesAndTree(
  {
    recorded: { calls, breakdown, bytes, slowestRuns },
    units,
    figures: bySite,
    timedProbeMs,
    moved,
  }: Attribution,
  sums: Sums,
): Pick<Measurements, 'files' | 'tree'> {
  // A wait also lasts through what was only estimated to be the probes' time.
  const elapsedMs = breakdown.wallMs - breakdown.oursMs - timedProbeMs - breakdown.pausedMs;
  const held = (amount = 0): { retainedBytes?: number } =>
    bytes?.knowsHeld ? { retainedBytes: amount < FEW_SAMPLES_BYTES ? 0 : amount } : {};
  const files: FileProfile[] = [];
  const slowest = new Map(slowestRuns);

  /** Adds a unit's files. Returns, for each of its sites, the file and the function that it went to. */
  function addUnit({ base, sites, sources }: Unit): Home[] {
    const fileIndexes = new Map<number, number>();
    const lines = new Map<number, LineProfile>();
    const lineKey = (index: number): number => sites.line[index] * sources.length + sites.source[index];
    const homes: Home[] = [];

    sites.line.forEach((line, index) => {
      const figures: Partial<SiteFigures> = bySite.get(base + index) ?? {};
      const { hits = 0, selfMs = 0, functionMs = 0, heldBufferBytes = 0 } = figures;
      const [source, column, kind] = [sites.source[index], sites.column[index], sites.kind[index]];
      if (!fileIndexes.has(source)) {
        fileIndexes.set(source, files.length);
        files.push({
          ...sources[source],
          lines: [],
          functions: [],
          sites: [],
          ...held(figures.heldAtTopBytes),
        });
      }
      const fileIndex = fileIndexes.get(source)!;
      const file = files[fileIndex];
      file.sites.push([line, column, kind, hits]);

      if (!lines.has(lineKey(index))) {
        const blank = { line, hits: 0, selfMs: 0, totalMs: 0, waitMs: 0, maxMs: 0 };
        file.lines.push(bytes ? { ...blank, allocatedBytes: 0 } : blank);
        lines.set(lineKey(index), file.lines.at(-1)!);
      }
      addSiteTo(lines.get(lineKey(index))!, figures);

      if (kind === 'function') {
        const fn = {
          name: sites.names[index],
          ...sites.titles[index],
          ...(slowest.has(base + index) && { slowestRun: slowest.get(base + index) }),
          line,
          column,
          calls: hits,
          selfMs: 0,
          totalMs: functionMs,
        };
        homes[index] = {
          file: fileIndex,
          function: file.functions.push({ ...fn, ...held(figures.heldBytes) }) - 1,
        };
      } else {
        const owner = homes[sites.owner[index]] as Home | undefined;
        homes[index] = owner?.file === fileIndex ? owner : { file: fileIndex, function: -1 };
      }
      const fn = file.functions[homes[index].function] as FunctionProfile | undefined;
      if (fn) {
        fn.selfMs += selfMs;
        fn.lastLine = Math.max(fn.lastLine ?? 0, line);
      }
      if (bytes?.knowsHeld) (fn ?? file).retainedBytes! += heldBufferBytes;
    });

    for (const site of sites.passing) lines.get(lineKey(site))!.passesOn = true;
    sites.lineCalls.forEach(({ site, ...place }, index) => {
      const line = lines.get(lineKey(site))!;
      const selfMs = sums.within("a call's time", bySite.get(base + sites.line.length + index)?.selfMs ?? 0);
      if (line.selfMs > 0) (line.calls ??= []).push({ ...place, selfMs });
    });

    for (const [first, last] of sites.loops) {
      const inside = sites.line
        .slice(first, last + 1)
        .filter((_, at) => sites.source[first + at] === sites.source[first]);
      (files[homes[first].file].loops ??= []).push([
        sites.line[first],
        inside.reduce((a, b) => Math.max(a, b)),
      ]);
    }
    return homes;
  }

  const homes = new Map(units.map((unit) => [unit, addUnit(unit)]));
  const tree: CallNode[] = [];
  const [renumbered, amounts] = [[-1], [] as number[]];
  calls.forEach(([parentNode, site, selfMs], index) => {
    const parent = renumbered[parentNode];
    // In a checkpoint, a node may be newer than the list of files.
    const unit = unitOf(units, site);
    renumbered.push(unit ? tree.length : parent);
    if (!unit) return;
    const { file, function: fn } = homes.get(unit)![site - unit.base];
    tree.push({ parent, file, line: unit.sites.line[site - unit.base], function: fn, selfMs });
    amounts.push(moved.get(index + 1) ?? 0);
  });
  if (moved.size > 0) addToNodes({ files, tree }, amounts);

  for (const node of tree) node.selfMs = sums.within('a node of the call tree', node.selfMs);
  for (const file of files) {
    file.lines.sort((a, b) => a.line - b.line).forEach((line) => settle(line, file.path, elapsedMs, sums));
    file.sites = distinct(file.sites);
    for (const fn of file.functions) {
      fn.selfMs = sums.within(`the self time of ${fn.name}`, fn.selfMs, elapsedMs);
      fn.totalMs = sums.within(`the total of ${fn.name}`, fn.totalMs, elapsedMs, fn.selfMs);
    }
  }
  return { files, tree };
}
