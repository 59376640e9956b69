// Finds the sites that V8's places stand for, in a unit that ran without probes. Sites are numbered within the unit.

import type { Runtime } from 'node:inspector';
import { NO_SITE } from '../instrument/contract.js';
import { firstIndex } from '../profile/sorted.js';
import { pushTo } from '../profile/statistics.js';
import type { Unit } from '../runtime/mail.js';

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
  functionOf({ functionName, lineNumber, columnNumber }: Runtime.CallFrame): number | undefined {
    if (!functionName && lineNumber + columnNumber <= 0) return NO_SITE;
    // V8 gives the place of the parameters, which is a little past the function's start.
    const before = this.siteBefore(lineNumber + 1, columnNumber);
    // A test runner wraps a file in a function, which starts on its first line.
    if (before === undefined) return lineNumber === 0 ? NO_SITE : undefined;
    return this.unit.sites.kind[before] === 'function' ? before : undefined;
  }

  /** The site for a sample on a line of the code that ran. Samples have no columns, so it is the line's first. */
  siteOn(line: number, fn: number | undefined): number | undefined {
    const { runLine } = this.unit.sites;
    const sites = fn === undefined ? this.inOrder : (this.byFunction.get(fn) ?? []);
    const nearest = runLine[sites[firstIndex(sites, (site) => runLine[site] > line) - 1]] as
      number | undefined;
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

  private siteBefore(line: number, column: number): number | undefined {
    const { runLine, runColumn } = this.unit.sites;
    const isAfter = (site: number): boolean => (runLine[site] - line || runColumn[site] - column) > 0;
    return this.inOrder[firstIndex(this.inOrder, isAfter) - 1];
  }
}
