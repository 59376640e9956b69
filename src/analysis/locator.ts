// Finds the sites that V8's places stand for, in a unit that ran without probes. Sites are numbered within the unit.

import type { Runtime } from 'node:inspector';
import { NO_SITE, type Outline } from '../instrument/contract.js';
import { firstIndex } from '../profile/sorted.js';
import { pushTo } from '../profile/statistics.js';
import type { Unit } from '../run/runtime/messages.js';

/** What a call of a function such as `Parser.parse` or `exports.parse` would name. */
export const lastName = (name: string): string => /[\w$]*$/.exec(name)![0];

const isPast = ([line, column]: [number, number], [otherLine, otherColumn]: [number, number]): boolean =>
  (line - otherLine || column - otherColumn) > 0;

export class Locator {
  /** All sites, and those of each function, in the order of the code that ran. */
  private readonly inOrder: number[];
  private readonly byFunction = new Map<number, number[]>();
  private readonly callees = new Map<number, [site: number, name: string][]>();

  constructor(readonly unit: Unit) {
    const { runLine, runColumn, owner, callees } = unit.sites;
    this.inOrder = [...runLine.keys()].sort((a, b) => runLine[a] - runLine[b] || runColumn[a] - runColumn[b]);
    for (const site of this.inOrder) pushTo(this.byFunction, owner[site], site);
    for (const callee of callees) pushTo(this.callees, owner[callee[0]], callee);
  }

  /** A frame's function, as its entry or as NO_SITE for the top level. Undefined if it has no sites, as a compiler's has not. */
  functionOf(frame: Runtime.CallFrame): number | undefined {
    const { functionName, lineNumber, columnNumber } = frame;
    const [top] = this.unit.sites.outline;
    if (top ? this.outlineAt(frame) === top : !functionName && lineNumber + columnNumber <= 0) return NO_SITE;
    if (columnNumber < 0) {
      // Old profiles have no columns.
      const { kind, runLine, names } = this.unit.sites;
      const onLine = this.inOrder.filter(
        (site) => kind[site] === 'function' && runLine[site] === lineNumber + 1,
      );
      return onLine.find((site) => lastName(names[site]) === lastName(functionName)) ?? onLine.at(0);
    }
    // V8 gives the place of the parameters, which is a little past the function's start.
    const before = this.siteBefore(lineNumber + 1, columnNumber);
    // A test runner wraps a file in a function, which starts on its first line.
    if (before === undefined) return lineNumber === 0 ? NO_SITE : undefined;
    return this.unit.sites.kind[before] === 'function' ? before : undefined;
  }

  /** The outline of the function that starts where a frame says, if there is one. */
  outlineAt({ functionName, lineNumber, columnNumber }: Runtime.CallFrame): Outline | undefined {
    if (!functionName && lineNumber + columnNumber <= 0) return this.unit.sites.outline[0];
    const found = this.outlineBefore([lineNumber + 1, columnNumber < 0 ? Infinity : columnNumber]);
    if (found && !isPast([lineNumber + 1, columnNumber], found.bodyStart)) return found;
    // A runtime or a test runner may wrap a file in a function, which starts on its first line.
    return !functionName && lineNumber === 0 ? this.unit.sites.outline[0] : undefined;
  }

  /** Whether a function's own code can take time on a line. If its text is not known, it can. */
  worksOn(fn: number, line: number): boolean {
    return this.outlineOf(fn)?.working.includes(line) ?? true;
  }

  /** Whether a line of a function can take long, by itself or by running often. */
  isHeavy(fn: number, line: number): boolean {
    return this.outlineOf(fn)?.heavy.includes(line) ?? true;
  }

  calleesOf(fn: number): string[] {
    return (this.callees.get(fn) ?? []).map(([, name]) => name);
  }

  /** The site for a sample on a line of the code that ran. Samples have no columns, so it is the line's first. */
  siteOn(line: number, fn: number | undefined): number | undefined {
    const { runLine } = this.unit.sites;
    // A line past the function's end is one of some code that V8 has inlined.
    if (fn !== undefined && fn !== NO_SITE && line > (this.outlineOf(fn)?.lastLine ?? Infinity)) return fn;
    const sites = fn === undefined ? this.inOrder : (this.byFunction.get(fn) ?? []);
    const nearest = runLine[sites[firstIndex(sites, (site) => runLine[site] > line) - 1]] as
      number | undefined;
    // A line that only has the sites of an inner function is that function's, inlined.
    const inner = fn !== undefined && nearest !== line ? this.siteOn(line, undefined) : undefined;
    if (inner !== undefined) return inner;
    if (nearest === undefined || (fn === undefined && nearest !== line)) {
      return fn === NO_SITE ? undefined : fn;
    }
    return sites[firstIndex(sites, (site) => runLine[site] >= nearest)];
  }

  /** Whether a compiler put other lines of this site's function on its line, so that samples cannot tell them apart. */
  isCrowded(site: number): boolean {
    const { line, runLine, owner } = this.unit.sites;
    const sites = this.byFunction.get(owner[site])!;
    const last = sites[firstIndex(sites, (other) => runLine[other] > runLine[site]) - 1];
    return line[last] > line[site] + 1;
  }

  /**
   * The site in a function that called `name`, if only one line fits. `callee` is the entry of what was called, if that
   * is in this unit. A sample names its calling function, and not the line.
   */
  callOf(fn: number, name: string, callee?: number): number | undefined {
    const { line, runLine, runColumn, owner, names } = this.unit.sites;
    const calls = this.callees.get(fn) ?? [];
    const only = (sites: number[]): number | undefined =>
      sites.length > 0 && sites.every((site) => line[site] === line[sites[0]]) ? sites[0] : undefined;
    const named = calls.filter((call) => call[1] === name).map(([site]) => site);
    if (named.length > 0) return only(named);
    // A callback was most likely called by the line that it is written in.
    if (callee !== undefined && names[callee]?.startsWith('(')) {
      const before = this.siteBefore(runLine[callee], runColumn[callee] - 1);
      if (before !== undefined && owner[before] === fn) return before;
    }
    return only(calls.map(([site]) => site));
  }

  /** The site that stands for a function as a whole: its entry, or the first site of the top level. */
  firstOf(fn: number | undefined): number | undefined {
    return fn === NO_SITE ? this.byFunction.get(fn)?.[0] : fn;
  }

  private outlineOf(fn: number): Outline | undefined {
    const { outline, runLine, runColumn } = this.unit.sites;
    return fn === NO_SITE ? outline[0] : this.outlineBefore([runLine[fn], runColumn[fn]]);
  }

  private outlineBefore(place: [number, number]): Outline | undefined {
    const { outline } = this.unit.sites;
    const index = firstIndex(outline, (each) => each !== outline[0] && isPast(each.start, place)) - 1;
    return index > 0 ? outline[index] : undefined;
  }

  private siteBefore(line: number, column: number): number | undefined {
    const { runLine, runColumn } = this.unit.sites;
    const isAfter = (site: number): boolean => (runLine[site] - line || runColumn[site] - column) > 0;
    return this.inOrder[firstIndex(this.inOrder, isAfter) - 1];
  }
}
