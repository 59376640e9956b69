// Turns what one thread recorded in shared memory, by site, into the profile's files, lines, functions and call tree.

import { NO_SITE } from '../instrument/contract.js';
import type {
  CallNode,
  FileProfile,
  FunctionProfile,
  LineProfile,
  Measurements,
  Place,
  SiteProfile,
} from '../profile/types.js';
import { Bytes, Call, Link, State, Time, type Memory } from '../runtime/layout.js';
import type { Unit } from '../runtime/mail.js';
import { readWaits } from '../runtime/waits.js';
import { addHeldBuffers, allocatedAt, heldAt, withoutCompiling } from './bytes.js';

/** Called often during long work, so that the ticker can go on ticking. */
export type Breathe = () => void;

export const withoutPause: Breathe = () => {};

export interface Reading {
  /** With its books closed. */
  memory: Memory;
  /** By site. */
  hits: Float64Array;
  ranInPause: (site: number) => boolean;
  units: Unit[];
  hasBytes: boolean;
  /** Whether the thread has exited by itself. */
  isOver: boolean;
  breathe: Breathe;
}

const SITES_PER_BREATH = 512;

/** To the nanosecond, which keeps the JSON short. */
export function rounded(ms: number): number {
  return Math.round(Math.max(0, ms) * 1e6) / 1e6;
}

export function unitOf(units: Unit[], site: number): Unit | undefined {
  return units.find(({ base, sites }) => site >= base && site < base + sites.line.length);
}

export function placeOf(units: Unit[], site: number): Place | undefined {
  const unit = unitOf(units, site);
  return (
    unit && {
      path: unit.sources[unit.sites.source[site - unit.base]].path,
      line: unit.sites.line[site - unit.base],
    }
  );
}

function addSiteTo(
  line: LineProfile,
  { memory, ranInPause, hasBytes, isOver }: Reading,
  site: number,
  hits: number,
): void {
  const { times } = memory;
  if (ranInPause(site)) line.partial = true;
  if (hasBytes) line.allocatedBytes = (line.allocatedBytes ?? 0) + allocatedAt(memory, site);
  line.hits = Math.max(line.hits, hits);
  line.selfMs += times.get(site, Time.Self);
  line.totalMs += times.get(site, Time.LineTotal);
  line.maxMs = Math.max(line.maxMs, times.get(site, Time.Max));
  const least = times.get(site, Time.MinPlusOne) - 1;
  if (least >= 0) line.minMs = Math.min(line.minMs ?? Infinity, least);

  const waits = readWaits(memory, site, isOver);
  if (!waits) return;
  line.waitMs += waits.waitMs;
  line.waits ??= { count: 0, peak: 0, spanMs: 0, ownMs: 0 };
  line.waits.count += waits.count;
  line.waits.peak = Math.max(line.waits.peak, waits.peak);
  line.waits.spanMs += waits.spanMs;
  line.waits.ownMs += waits.ownMs;
  if (waits.leftBehind) line.waits.leftBehind = true;
  line.waits.idleMs = (line.waits.idleMs ?? 0) + waits.idleMs;
}

/**
 * Rounds a line's figures and makes them consistent, so that for example total is at least self. They can disagree
 * because the memory changes while it is copied, and because ticks miss short hits.
 */
function settle(line: LineProfile, elapsedMs: number): void {
  line.selfMs = rounded(line.selfMs);
  line.totalMs = Math.max(line.selfMs, rounded(Math.min(line.totalMs, elapsedMs)));
  line.waitMs = rounded(line.waitMs);
  if (line.allocatedBytes) line.allocatedBytes = withoutCompiling(line);
  line.calls?.sort((a, b) => a.column - b.column);
  const perHit = line.hits > 0 ? line.totalMs / line.hits : 0;
  line.maxMs = rounded(Math.min(line.totalMs, Math.max(line.maxMs, perHit)));
  if (line.minMs !== undefined) line.minMs = rounded(Math.min(line.minMs, perHit));
  if (!line.waits) return;
  line.waits.spanMs = rounded(Math.min(line.waits.spanMs, line.waitMs, elapsedMs));
  line.waits.ownMs = rounded(Math.min(line.waits.ownMs, line.waitMs));
  line.waits.idleMs = rounded(Math.min(line.waits.idleMs!, line.waits.spanMs));
}

/** Sorts sites, and keeps one of any that a compiler made from the same place. */
function distinct(sites: SiteProfile[]): SiteProfile[] {
  sites.sort((a, b) => a[0] - b[0] || a[1] - b[1] || (a[2] === b[2] ? b[3] - a[3] : a[2] < b[2] ? 1 : -1));
  return sites.filter(([line, column, kind], index) => {
    const before = sites[index - 1] as SiteProfile | undefined;
    return before?.[0] !== line || before[1] !== column || before[2] !== kind;
  });
}

/** Adds a unit's files to `files`. Returns, for each of its sites, the file and function that it went to. */
function readUnit(
  reading: Reading,
  { base, sites, sources }: Unit,
  files: FileProfile[],
): Pick<CallNode, 'file' | 'function'>[] {
  const { memory, hits, breathe } = reading;
  const elapsedMs = memory.state[State.Now];
  const fileIndexes = new Map<number, number>();
  const lines = new Map<number, LineProfile>();
  const homes: Pick<CallNode, 'file' | 'function'>[] = [];

  sites.line.forEach((line, index) => {
    if (index % SITES_PER_BREATH === 0) breathe();
    const site = base + index;
    const source = sites.source[index];
    const column = sites.column[index];
    const kind = sites.kind[index];
    const owner = sites.owner[index];
    if (!fileIndexes.has(source)) {
      fileIndexes.set(
        source,
        files.push({
          ...sources[source],
          lines: [],
          functions: [],
          sites: [],
          ...heldAt(memory, site, Bytes.HeldAtTop),
        }) - 1,
      );
    }
    const fileIndex = fileIndexes.get(source)!;
    const file = files[fileIndex];
    const count = hits[site] ?? 0;
    file.sites.push([line, column, kind, count]);

    const key = memory.links.get(site, Link.Line);
    if (!lines.has(key)) {
      lines.set(key, { line, hits: 0, selfMs: 0, totalMs: 0, waitMs: 0, maxMs: 0 });
      file.lines.push(lines.get(key)!);
    }
    addSiteTo(lines.get(key)!, reading, site, count);

    if (kind === 'function') {
      const totalMs = memory.times.get(site, Time.FunctionTotal);
      const fn = {
        name: sites.names[index],
        line,
        column,
        calls: count,
        selfMs: 0,
        totalMs,
        ...heldAt(memory, site, Bytes.Held),
      };
      homes[index] = { file: fileIndex, function: file.functions.push(fn) - 1 };
    } else {
      homes[index] =
        owner !== NO_SITE && homes[owner].file === fileIndex
          ? homes[owner]
          : { file: fileIndex, function: -1 };
    }
    const fn = file.functions[homes[index].function] as FunctionProfile | undefined;
    if (fn) {
      fn.selfMs += memory.times.get(site, Time.Self);
      fn.lastLine = Math.max(fn.lastLine ?? 0, line);
    }
    if (reading.hasBytes) addHeldBuffers(fn ?? file, memory, site);
  });

  sites.lineCalls.forEach(({ site, ...place }, index) => {
    const line = lines.get(memory.links.get(base + site, Link.Line))!;
    if (line.selfMs === 0) return;
    const selfMs = rounded(memory.times.get(base + sites.line.length + index, Time.Self));
    (line.calls ??= []).push({ ...place, selfMs });
  });

  for (const file of [...fileIndexes.values()].map((index) => files[index])) {
    file.lines.sort((a, b) => a.line - b.line).forEach((line) => settle(line, elapsedMs));
    breathe();
    file.sites = distinct(file.sites);
    for (const fn of file.functions) {
      fn.selfMs = rounded(fn.selfMs);
      fn.totalMs = Math.max(fn.selfMs, rounded(Math.min(fn.totalMs, elapsedMs)));
    }
  }
  return homes;
}

export function readFilesAndTree(reading: Reading): Pick<Measurements, 'files' | 'tree'> {
  const { memory, units, breathe } = reading;
  const files: FileProfile[] = [];
  const homes = new Map(units.map((unit) => [unit, readUnit(reading, unit, files)]));

  const tree: CallNode[] = [];
  const renumbered = [-1];
  const unitsByPlace = new Map<number, Unit | undefined>();
  for (let node = 1; node <= memory.state[State.CallNodes]; node++) {
    if (node % SITES_PER_BREATH === 0) breathe();
    const place = memory.calls.get(node, Call.Place);
    const parent = renumbered[memory.calls.get(node, Call.Parent)];
    if (!unitsByPlace.has(place)) unitsByPlace.set(place, unitOf(units, place));
    // In a checkpoint, a node may be newer than the list of files.
    const unit = unitsByPlace.get(place);
    renumbered[node] = unit ? tree.length : parent;
    if (!unit) continue;
    const { file, function: fn } = homes.get(unit)![place - unit.base];
    tree.push({
      parent,
      file,
      line: unit.sites.line[place - unit.base],
      function: fn,
      selfMs: rounded(memory.calls.get(node, Call.Self)),
    });
  }
  return { files, tree };
}
