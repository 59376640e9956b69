// Turns V8's samples into time by package, and finds the profiled lines that called each.

import { NO_SITE } from '../instrument/contract.js';
import { ASYNC_HOOKS } from '../profile/format.js';
import { addNamed, addPackages } from '../profile/merge.js';
import { addTo, pushTo, rounded, sum } from '../profile/statistics.js';
import type { PackageProfile } from '../profile/types.js';
import type { Unit } from '../run/runtime/messages.js';
import { OWN_CODE, displayPath, isInside, packageOf, pathOfScript } from '../system/paths.js';
import type { Attribution } from './attribution.js';
import { lastName } from './locator.js';
import { GENERATED, isAsyncHook, isGenerated, isPromiseHook, nodeModuleOf } from './frame-kinds.js';
import { ASLEEP, OFF_LINES, type SampledFrame, type Samples } from './recording.js';
import { placeAt, unitOf } from './units.js';

const MOST_SOURCES = 3;
const MOST_FUNCTIONS = 3;

/** A profiled function as V8 knows it, where line 0 is the top level. `brief` is its time in calls of packages that ticks could not tie to a site, by package and then by callee. */
interface Caller {
  unit: Unit;
  runLine: number;
  brief: Map<string, Map<string, number>>;
}

/** The calls that are written in the functions that start on a caller's line. */
function callsIn({ unit: { base, sites }, runLine }: Caller): [site: number, name: string][] {
  const isOwn = (owner: number): boolean =>
    owner === NO_SITE ? runLine === 0 : sites.runLine[owner] === runLine;
  const own = sites.callees.filter(([site]) => isOwn(sites.owner[site]));
  // A compiler's function, or a test runner's wrapper, has no sites of its own.
  return (own.length > 0 ? own : sites.callees).map(([site, name]) => [base + site, name]);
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
  /** The outermost package, and whether Node's HTTP server is on the stack, both further in than `caller`. */
  outermost?: string;
  isUnderServer?: boolean;
}

const mapIn = <K>(maps: Map<string, Map<K, number>>, key: string): Map<K, number> =>
  maps.get(key) ?? maps.set(key, new Map()).get(key)!;

export class Owners {
  readonly frames: Owner[];
  /** The time with no line and no package under it. */
  nodeMs = 0;
  /** The packages that Node's HTTP server has called. */
  private readonly servers = new Set<string | undefined>();
  /** By package: the time that the event loop called it for, and the time under each site. */
  private readonly outside = new Map<string, number>();
  private readonly placed = new Map<string, Map<number, number>>();
  /** The time that ticks tie to a site, and that is no package's. */
  private readonly tied = new Map<number, number>();
  private readonly inNode = new Map<string, number>();
  private readonly calledByGenerated = new Set<string>();
  private readonly generatedFrom = new Set<string>();
  private readonly callers = new Map<string, Caller>();

  constructor(
    private readonly thread: Attribution,
    private readonly cwd: string,
    private readonly samples: Samples = thread.recorded.samples,
  ) {
    this.frames = this.ownersOf(samples.frames);
    for (const { name, isUnderServer } of this.frames) if (name && isUnderServer) this.servers.add(name);
  }

  /** The time in which code ran with no profiled function under it. */
  get seenOutsideMs(): number {
    const isOutside = (frame: number, site: number): boolean =>
      site <= 0 && site !== ASLEEP && !this.frames[frame].caller && Boolean(this.frames[frame].isCode);
    return sum(this.samples.tallies.map(([frame, site, ms]) => (isOutside(frame, site) ? ms : 0)));
  }

  isServing(frame: number): boolean {
    const { isUnderServer = false, outermost } = this.frames[frame];
    return isUnderServer || this.servers.has(outermost);
  }

  /** Adds up the samples, once the analysis has tied them to sites as far as it can. */
  tally(): void {
    const { frames, tallies } = this.samples;
    const owners = this.frames;
    const hasHooks = frames.some(isPromiseHook);
    for (const [frame, site, ms] of tallies) {
      const { callee, module } = owners[frame];
      // A native function counts as a part of the code that called it.
      const code = frames[frame].url ? frames[frame] : (frames[frames[frame].parent] ?? frames[frame]);
      const name = hasHooks && isAsyncHook(code) ? ASYNC_HOOKS : owners[frame].name;
      // V8 runs a function's hooks before its frame is pushed and after it is popped, when ticks find no line.
      const isOffLines = site === OFF_LINES || (site === 0 && name === ASYNC_HOOKS);
      const caller = isOffLines ? undefined : owners[frame].caller;
      // V8 labels a sleeping thread with the function that it sleeps in.
      if (site === ASLEEP && !caller) continue;
      // V8 sometimes loses the innermost frames, so the ticks have the last word on whether a line was running.
      const isNodes = !caller && site <= 0 && !name;
      if (isNodes) this.nodeMs += ms;
      if (isNodes && module) addTo(this.inNode, module, ms);
      const isTied = this.thread.offStack.has(site) || Boolean(caller && unitOf([caller.unit], site));
      if (!name && isTied) addTo(this.tied, site, ms);
      if (!name) continue;
      if (isTied) addTo(mapIn(this.placed, name), site, ms);
      else if (caller) addTo(mapIn(caller.brief, name), callee ?? '', ms);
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
  packages(outsideMs: number): PackageProfile[] {
    const { thread } = this;
    const taken = new Map<number, number>();
    const leftOf = (site: number): number => Math.max(0, thread.selfOf(site) - (taken.get(site) ?? 0));
    const charge = (name: string, site: number, wanted: number, isSure = true): PackageProfile => {
      const selfMs = rounded(Math.min(wanted, leftOf(site)));
      addTo(taken, site, selfMs);
      const guessed = !isSure && { guessedMs: selfMs };
      const callers = selfMs > 0 ? [{ ...placeAt(thread.units, site)!, selfMs, ...guessed }] : [];
      return { name, selfMs, callers };
    };
    const scale = Math.min(1, outsideMs / (this.outsideMs || 1));
    const found = [
      ...[...this.outside].map(([name, ms]) => ({ name, selfMs: rounded(ms * scale) })),
      ...[...this.placed].flatMap(([name, sites]) => [...sites].map(([site, ms]) => charge(name, site, ms))),
    ];
    for (const caller of this.callers.values()) {
      const calls = caller.brief.size > 0 ? callsIn(caller) : [];
      const roomOf = (site: number): number => Math.max(0, leftOf(site) - (this.tied.get(site) ?? 0));
      for (const [name, byCallee] of caller.brief) {
        for (const [callee, ms] of byCallee) {
          // A sample names the calling function and not the line. It is the lines that name the callee, or else any that make a call.
          const named = calls.filter((call) => call[1] === callee && roomOf(call[0]) > 0);
          const sites = [...new Set((named.length > 0 ? named : calls).map(([site]) => site))].filter(roomOf);
          const rooms = sites.map(roomOf);
          const wholeMs = sum(rooms);
          sites.forEach((site, at) =>
            found.push(charge(name, site, (ms * rooms[at]) / wholeMs, wholeMs - rooms[at] < ms / 4)),
          );
        }
      }
    }
    const generated = {
      calls: [...this.calledByGenerated],
      ...(this.generatedFrom.size > 0 && { from: [...this.generatedFrom] }),
    };
    const functions = new Map<string | undefined, { name: string; selfMs: number }[]>();
    for (const [url, name, ms] of this.samples.functions) {
      pushTo(functions, packageOf(pathOfScript(url) ?? ''), { name, selfMs: rounded(ms) });
    }
    const functionsOf = (name: string): PackageProfile['functions'] =>
      addNamed(functions.get(name) ?? []).slice(0, MOST_FUNCTIONS);
    return addPackages(found)
      .filter(({ selfMs }) => selfMs > 0)
      .map((each) =>
        each.name === GENERATED ? { ...each, generated } : { ...each, functions: functionsOf(each.name) },
      );
  }

  private ownersOf(frames: SampledFrame[]): Owner[] {
    const byPath = new Map(this.thread.units.map((unit) => [unit.path, unit]));
    const owners: Owner[] = [];
    for (const frame of frames) {
      const { parent, url, lineNumber, columnNumber, functionName } = frame;
      const path = pathOfScript(url);
      const unit = path ? byPath.get(path) : undefined;
      const runLine = !functionName && lineNumber + columnNumber <= 0 ? 0 : lineNumber + 1;
      const bundled = unit?.packages?.findLast(([from]) => from <= runLine)?.[1];
      let owner: Owner = {
        callee: lastName(functionName),
        ...(owners[parent] as Owner | undefined),
        ...(url && { isCode: true }),
      };
      if (unit && !bundled) {
        const key = `${unit.base}:${runLine}`;
        if (!this.callers.has(key)) this.callers.set(key, { unit, runLine, brief: new Map() });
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
        owner = { ...owner, name: name ?? owner.name, outermost: owner.outermost ?? name };
      } else {
        // Promises run after any callback, and are no work of the module that made it.
        owner.module = nodeModuleOf(frame) ?? (url.endsWith('/task_queues') ? undefined : owner.module);
        owner.isUnderServer ||= url === 'node:_http_server' || url === 'node:internal/http2/compat';
      }
      owners.push(owner);
    }
    return owners;
  }
}
