// Turns V8's samples into time by package, and finds the profiled lines that called each.

import { ASYNC_HOOKS } from '../profile/format.js';
import { addPackages } from '../profile/merge.js';
import { addTo, rounded, sum } from '../profile/statistics.js';
import type { PackageProfile } from '../profile/types.js';
import type { Unit } from '../runtime/mail.js';
import { OWN_CODE, displayPath, isInside, packageOf, pathOfScript } from '../system/paths.js';
import { Caller } from './caller.js';
import { GENERATED, isAsyncHook, isGenerated, isPromiseHook, nodeModuleOf } from './frame-kinds.js';
import { ASLEEP, NEAR, OFF_LINES, type SampledFrame, type Samples, type SiteFigures } from './recording.js';
import { placeAt, unitOf } from './units.js';

const MOST_SOURCES = 3;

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
  private readonly generatedFrom = new Set<string>();
  private readonly callers = new Map<string, Caller>();

  constructor(
    private readonly units: Unit[],
    private readonly cwd: string,
    { frames, tallies }: Samples,
    /** The sites that were charged for loading, though they were not on the stack. */
    imports: Set<number>,
  ) {
    const hasHooks = frames.some(isPromiseHook);
    const owners = this.ownersOf(frames);
    for (const [frame, site, ms] of tallies) {
      const { callee, module, isCode } = owners[frame];
      // A native function counts as a part of the code that called it.
      const code = frames[frame].url ? frames[frame] : (frames[frames[frame].parent] ?? frames[frame]);
      const name = hasHooks && isAsyncHook(code) ? ASYNC_HOOKS : owners[frame].name;
      // V8 runs a function's hooks before its frame is pushed and after it is popped, when ticks find no line.
      const isOffLines = site === OFF_LINES || (site === 0 && name === ASYNC_HOOKS);
      const caller = isOffLines ? undefined : owners[frame].caller;
      const ticks = Object.entries((!name && frames[frame].ticks) || {});
      const tickMs = ms / sum(ticks.map(([, count]) => count));
      for (const [line, count] of ticks) if (caller) addTo(caller.own, Number(line), count * tickMs);
      // V8 labels a sleeping thread with the function that it sleeps in.
      if (site === ASLEEP && !caller) continue;
      // V8 sometimes loses the innermost frames, so the ticks have the last word on whether a line was running.
      const isOutside = !caller && site <= 0 && site > NEAR;
      if (isOutside && isCode) this.seenOutsideMs += ms;
      if (isOutside && module && !name) addTo(this.inNode, module, ms);
      const isTied = imports.has(site) || Boolean(caller && unitOf([caller.unit], site));
      if (!name && isTied && caller && ticks.length === 0) addTo(caller.tied, site, ms);
      if (!name) continue;
      if (isTied) addTo(this.sitesOf(name), site, ms);
      else if (caller) caller.addBrief(name, callee ?? '', NEAR - site, ms);
      else addTo(this.outside, name, ms);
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
    const charge = (name: string, site: number, wanted: number, sureMs = wanted): PackageProfile => {
      const selfMs = rounded(Math.min(wanted, Math.max(0, leftOf(site))));
      left.set(site, leftOf(site) - selfMs);
      const guessed = selfMs > sureMs + 0.01 && { guessedMs: rounded(selfMs - sureMs) };
      return {
        name,
        selfMs,
        callers: selfMs > 0 ? [{ ...placeAt(this.units, site)!, selfMs, ...guessed }] : [],
      };
    };
    const scale = Math.min(1, outsideMs / (this.outsideMs || 1));
    const found = [
      ...[...this.outside].map(([name, ms]) => ({ name, selfMs: rounded(ms * scale) })),
      ...[...this.placed].flatMap(([name, sites]) => [...sites].map(([site, ms]) => charge(name, site, ms))),
    ];
    for (const caller of this.callers.values()) {
      for (const { name, site, ms, sureMs } of caller.shares(leftOf)) {
        found.push(charge(name, site, ms, sureMs));
      }
    }
    const generated = {
      by: [],
      calls: [...this.calledByGenerated],
      ...(this.generatedFrom.size > 0 && { from: [...this.generatedFrom] }),
    };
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
          this.callers.set(key, new Caller(unit, runLine));
        }
        owner = { caller: this.callers.get(key) };
      } else if (isGenerated(frame)) {
        const source = pathOfScript(url.replace(/^"|"$/g, ''));
        if (source && this.generatedFrom.size < MOST_SOURCES) {
          this.generatedFrom.add(displayPath(source, this.cwd));
        }
        owner = { ...owner, name: GENERATED, isCode: true };
      } else if (path && !isInside(path, OWN_CODE)) {
        // A file that the user left out is its caller's time, if it has a caller.
        const name = bundled ?? packageOf(path) ?? (owner.caller ? undefined : displayPath(path, this.cwd));
        if (name && owner.name === GENERATED) this.calledByGenerated.add(name);
        owner = { ...owner, name: name ?? owner.name };
      } else {
        // Promises run after any callback, and are no work of the module that made it.
        owner.module = nodeModuleOf(frame) ?? (url.endsWith('/task_queues') ? undefined : owner.module);
      }
      owners.push(owner);
    }
    return owners;
  }
}
