// Turns V8's samples into time by package, and finds the profiled lines that called each.

import { NO_SITE } from '../instrument/contract.js';
import { addPackages } from '../profile/merge.js';
import { sourceLines } from '../profile/source-lines.js';
import { addTo, rounded, sum } from '../profile/statistics.js';
import type { PackageProfile } from '../profile/types.js';
import type { Unit } from '../runtime/mail.js';
import { OWN_CODE, displayPath, isInside, packageOf, pathOfScript } from '../system/paths.js';
import { GENERATED, isGenerated, nodeModuleOf } from './frame-kinds.js';
import {
  ASLEEP,
  IN_SCRIPT,
  OFF_LINES,
  type SampledFrame,
  type Samples,
  type SiteFigures,
} from './recording.js';
import { placeAt, unitOf } from './units.js';

/** A profiled function as V8 knows it. Line 0 is a file's top level. */
interface Caller {
  unit: Unit;
  runLine: number;
  /**
   * `unplaced` is the time in packages that this function called and that no dwell ties to a line, by package and
   * callee. `own` is the time that V8 saw in the function itself, by line.
   */
  unplaced: Map<string, number>;
  own: Map<number, number>;
}

/**
 * Whose time a sample is. `caller` is the innermost profiled function on its stack, and `name` is the innermost
 * package, if that is further in than `caller`.
 */
interface Owner {
  name?: string;
  /** The function that `caller` called. */
  callee?: string;
  caller?: Caller;
  /** The innermost of Node's modules on the stack. */
  module?: string;
  /** Not set for V8's stand-in frames, such as `(idle)` and `(program)`. */
  isCode?: boolean;
}

export class Owners {
  /** The time in which code ran with no profiled function under it. */
  readonly seenOutsideMs: number = 0;
  /** By package: the time that the event loop called it for, and the time under each site. */
  private readonly outside = new Map<string, number>();
  private readonly placed = new Map<string, Map<number, number>>();
  private readonly inNode = new Map<string, number>();
  private readonly calledByGenerated = new Set<string>();
  private readonly callers = new Map<string, Caller>();

  constructor(
    private readonly units: Unit[],
    private readonly cwd: string,
    { frames, tallies }: Samples,
  ) {
    const owners = this.ownersOf(frames);
    for (const [frame, site, ms] of tallies) {
      const { name, callee, module, isCode } = owners[frame];
      const caller = site === OFF_LINES ? undefined : owners[frame].caller;
      const ticks = Object.entries((!name && frames[frame].ticks) || {});
      const tickMs = ms / sum(ticks.map(([, count]) => count));
      for (const [line, count] of ticks) if (caller) addTo(caller.own, Number(line), count * tickMs);
      // V8 labels a sleeping thread with the function that it sleeps in.
      if (site === ASLEEP && !caller) continue;
      // V8 sometimes loses the innermost frames, so the ticks have the last word on whether a line was running.
      const isOutside = !caller && site <= 0 && site !== IN_SCRIPT;
      if (isOutside && isCode) this.seenOutsideMs += ms;
      if (isOutside && module && !name) addTo(this.inNode, module, ms);
      if (!name) continue;
      if (!caller) addTo(this.outside, name, ms);
      else if (unitOf([caller.unit], site)) addTo(this.sitesOf(name), site, ms);
      else addTo(caller.unplaced, `${name}\0${callee}`, ms);
    }
  }

  get outsideMs(): number {
    return sum([...this.outside.values()]);
  }

  /** The time in each of Node's modules, with no line and no package under it. */
  get nodeModules(): { name: string; selfMs: number }[] {
    return [...this.inNode].map(([name, ms]) => ({ name, selfMs: rounded(ms) }));
  }

  /**
   * The time of each package. What packages take from a line is capped at that line's self time, and what they take
   * from calls by the event loop is capped at `outsideMs`.
   */
  packages(figures: SiteFigures[], outsideMs: number): PackageProfile[] {
    const left = new Map(figures.map(({ site, selfMs = 0 }) => [site, selfMs]));
    const leftOf = (site: number): number => left.get(site) ?? 0;
    const charge = (name: string, site: number, wanted: number): PackageProfile => {
      const selfMs = rounded(Math.min(wanted, leftOf(site)));
      left.set(site, leftOf(site) - selfMs);
      return { name, selfMs, callers: selfMs > 0 ? [{ ...placeAt(this.units, site)!, selfMs }] : [] };
    };
    const scale = Math.min(1, outsideMs / (this.outsideMs || 1));
    const found = [
      ...[...this.outside].map(([name, ms]) => ({ name, selfMs: rounded(ms * scale) })),
      ...[...this.placed].flatMap(([name, sites]) => [...sites].map(([site, ms]) => charge(name, site, ms))),
    ];
    // A brief call into a package ends between two ticks, so no dwell tells its line. We share its time among the
    // calling function's lines that mention the callee's name, or among all of them if none does. Each line is weighted
    // by the part of its self time that V8 did not see in the function itself.
    for (const caller of [...this.callers.values()].filter(({ unplaced }) => unplaced.size > 0)) {
      const sites = sitesIn(caller);
      const own = new Map<number, number>();
      const lineOf = (site: number): number => caller.unit.sites.runLine[site - caller.unit.base];
      for (const [line, ms] of caller.own) {
        addTo(own, lineOf(sites.findLast((site) => lineOf(site) <= line) ?? sites[0]), ms);
      }
      const unseen = sites.map((site) => {
        const seen = Math.min(leftOf(site), own.get(lineOf(site)) ?? 0);
        addTo(own, lineOf(site), -seen);
        return leftOf(site) - seen;
      });
      for (const [key, ms] of caller.unplaced) {
        const [name, callee] = key.split('\0');
        const naming = unseen.map((each, index) =>
          callee && textAt(caller.unit, sites[index]).includes(callee) ? each : 0,
        );
        const weights = sum(naming) > 0 ? naming : unseen;
        const whole = sum(weights);
        sites.forEach(
          (site, index) =>
            weights[index] > 0 && found.push(charge(name, site, (ms * weights[index]) / whole)),
        );
      }
    }
    const generated = { by: [], calls: [...this.calledByGenerated] };
    return addPackages(found)
      .filter(({ selfMs }) => selfMs > 0)
      .map((each) => (each.name === GENERATED ? { ...each, generated } : each));
  }

  private sitesOf(name: string): Map<number, number> {
    if (!this.placed.has(name)) this.placed.set(name, new Map());
    return this.placed.get(name)!;
  }

  private ownersOf(frames: SampledFrame[]): Owner[] {
    const byPath = new Map(this.units.map((unit) => [unit.path, unit]));
    const owners: Owner[] = [];
    for (const frame of frames) {
      const { parent, url, lineNumber, columnNumber, functionName } = frame;
      const path = pathOfScript(url);
      const unit = path ? byPath.get(path) : undefined;
      const runLine = !functionName && lineNumber + columnNumber <= 0 ? 0 : lineNumber + 1;
      const bundled = unit?.packages?.findLast(([from]) => from <= runLine)?.[1];
      let owner: Owner = {
        callee: /[\w$]*$/.exec(functionName)![0],
        ...(owners[parent] as Owner | undefined),
        ...(url && { isCode: true }),
      };
      if (unit && !bundled) {
        const key = `${unit.base}:${runLine}`;
        if (!this.callers.has(key)) {
          this.callers.set(key, { unit, runLine, unplaced: new Map(), own: new Map() });
        }
        owner = { caller: this.callers.get(key) };
      } else if (path && !isInside(path, OWN_CODE)) {
        // A file that the user left out is its caller's time, if it has a caller.
        const name = bundled ?? packageOf(path) ?? (owner.caller ? undefined : displayPath(path, this.cwd));
        if (name && owner.name === GENERATED) this.calledByGenerated.add(name);
        owner = { ...owner, name: name ?? owner.name };
      } else if (isGenerated(frame)) {
        owner = { ...owner, name: GENERATED, isCode: true };
      } else {
        owner.module = nodeModuleOf(frame) ?? owner.module;
      }
      owners.push(owner);
    }
    return owners;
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
