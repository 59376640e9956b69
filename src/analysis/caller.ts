// Finds the lines of one function that called a package too briefly for two ticks to find the same hit.
//
// A line has room for such calls as far as its self time is not explained otherwise. What does not fit on the other lines
// must have come from it. The rest is a guess, and is marked as one.

import { NO_SITE } from '../instrument/contract.js';
import { sourceLines } from '../profile/source-lines.js';
import { addTo, sum } from '../profile/statistics.js';
import type { Unit } from '../runtime/mail.js';

/** A line did not run beside a package's samples if this much of them was to be expected near it, and under a fifth was. */
const TELLING_MS = 20;

interface Brief {
  ms: number;
  /** The names of the functions that were called, and the time by the site that the tick nearest to each sample found. */
  callees: Set<string>;
  near: Map<number, number>;
}

export interface Share {
  name: string;
  site: number;
  ms: number;
  sureMs: number;
}

/** A profiled function as V8 knows it. Line 0 is a file's top level. */
export class Caller {
  /** The time that V8 saw in the function itself, by line, and that ticks tie to a site and is no package's. */
  readonly own = new Map<number, number>();
  readonly tied = new Map<number, number>();
  private readonly briefs = new Map<string, Brief>();

  constructor(
    readonly unit: Unit,
    readonly runLine: number,
  ) {}

  addBrief(name: string, callee: string, nearSite: number, ms: number): void {
    const brief = this.briefs.get(name) ?? {
      ms: 0,
      callees: new Set<string>(),
      near: new Map<number, number>(),
    };
    this.briefs.set(name, brief);
    brief.ms += ms;
    if (callee) brief.callees.add(callee);
    addTo(brief.near, nearSite, ms);
  }

  /** `selfOf` is a site's self time, without the packages that it has been charged for. */
  shares(selfOf: (site: number) => number): Share[] {
    if (this.briefs.size === 0) return [];
    const sites = sitesIn(this);
    const [selves, rooms] = [sites.map(selfOf), this.roomsOf(sites, selfOf)];
    const lineAt = (at: number): number => this.unit.sites.line[sites[at] - this.unit.base];
    return [...this.briefs].flatMap(([name, { ms, callees, near }]) => {
      const nearby = sites.map((site) => near.get(site) ?? 0);
      const most = nearby.reduce((best, each, at) => (each > nearby[best] ? at : best), 0);
      const expected = selves.map((selfMs) => (selfMs * nearby[most]) / (selves[most] || Infinity));
      const room = rooms.map((each, at) =>
        expected[at] > TELLING_MS && nearby[at] < expected[at] / 5 ? 0 : each,
      );
      // A name only decides which lines the time is taken from. It is never taken for proof.
      const naming = room.map((each, at) =>
        each > 0 && [...callees].some((callee) => textAt(this.unit, sites[at]).includes(callee)) ? each : 0,
      );
      const weights = sum(naming) >= ms / 2 ? naming : room;
      const [wholeRoom, wholeWeight] = [sum(room), sum(weights)];
      const onLines = new Map<number, number>();
      room.forEach((each, at) => addTo(onLines, lineAt(at), each));
      return sites.flatMap((site, at) => {
        const onLine = onLines.get(lineAt(at))!;
        const sureMs = (Math.max(0, ms - (wholeRoom - onLine)) * room[at]) / onLine;
        return weights[at] > 0 ? { name, site, ms: (ms * weights[at]) / wholeWeight, sureMs } : [];
      });
    });
  }

  private roomsOf(sites: number[], selfOf: (site: number) => number): number[] {
    const own = new Map<number, number>();
    const lineOf = (site: number): number => this.unit.sites.runLine[site - this.unit.base];
    for (const [line, ms] of this.own) {
      addTo(own, lineOf(sites.findLast((site) => lineOf(site) <= line) ?? sites[0]), ms);
    }
    return sites.map((site) => {
      const leftMs = Math.max(0, selfOf(site) - (this.tied.get(site) ?? 0));
      const seen = Math.min(leftMs, own.get(lineOf(site)) ?? 0);
      addTo(own, lineOf(site), -seen);
      return leftMs - seen;
    });
  }
}

/** The sites of the functions that start on the caller's line or, for a compiler's function, of the one it is in. */
function sitesIn({ unit: { base, sites }, runLine }: Caller): number[] {
  const indexes = [...sites.line.keys()];
  const starting = indexes.filter(
    (index) => sites.kind[index] === 'function' && sites.runLine[index] === runLine,
  );
  const next = runLine > 0 ? indexes.find((index) => sites.runLine[index] >= runLine) : undefined;
  const functions = starting.length > 0 ? starting : [next === undefined ? NO_SITE : sites.owner[next]];
  return indexes.filter((index) => functions.includes(sites.owner[index])).map((index) => base + index);
}

const texts = new WeakMap<object, string[]>();

function textAt({ base, sites, sources }: Unit, site: number): string {
  const file = sources[sites.source[site - base]];
  if (!texts.has(file)) texts.set(file, sourceLines(file.source));
  return texts.get(file)![sites.line[site - base] - 1] ?? '';
}
