// Gives the cost of loading a module, and all that it loads, to the `import` or `require` that asked for it.
//
// A `require` is on the stack meanwhile. For an `import`, the ticks know which file Node was finding, reading or compiling, and the
// samples know which file's top level was running.

import { NO_SITE } from '../instrument/contract.js';
import { Sites } from '../instrument/sites.js';
import { addTo, sum } from '../profile/statistics.js';
import type { Unit } from '../run/runtime/messages.js';
import { OWN_CODE, isInside, pathOfScript } from '../system/paths.js';
import { OUTSIDE, type Attribution } from './attribution.js';
import { SITUATION, type SampledFrame, type ThreadRecording } from './recording.js';
import { unitOf } from './units.js';

/** An import is too small to stand alone if it costs less than this, or this share of all loading. It is then a part of the import of its file. */
const LEAST = { ms: 5, share: 0.05 };
const LEAST_OWN = { files: 25, bytes: 50_000 };
/** `require`, and the helpers that compilers put around it. */
const ONLY_LOADS = /^(require|_+(interop|import|toESM|reExport|exportStar)\w*)$/;

type Load = ThreadRecording['loads'][number];

/** Whether a frame is under Node's loader and, if so, the outermost file that is running there. */
interface Loading {
  isLoading?: boolean;
  file?: string;
  /** A package was called, and not loaded. */
  isCalled?: boolean;
}

function loadingOf(frames: SampledFrame[]): Loading[] {
  const found: Loading[] = [];
  for (const { parent, url, ticks, functionName, lineNumber, columnNumber } of frames) {
    const above = ticks ? {} : (found[parent] ?? {});
    const path = !ticks && !above.file && !above.isCalled && pathOfScript(url);
    const isTopLevel = !functionName && lineNumber + columnNumber <= 0;
    if (url.startsWith('node:internal/modules/')) found.push({ ...above, isLoading: true });
    else if (!path || isInside(path, OWN_CODE)) found.push(above);
    else found.push(above.isLoading || isTopLevel ? { isLoading: true, file: path } : { isCalled: true });
  }
  return found;
}

/** Finds the line that caused each load, by its first site. A line that has no site gets one, in a unit of its own. */
class Causes {
  readonly made: Unit[] = [];
  /** For each of those sites, the file that it is in. */
  readonly files = new Map<number, string>();
  readonly loads = new Map<string, Load>();
  private readonly known = new Map<string, number>();
  readonly byPath: Map<string, Unit>;
  private nextSite: number;

  constructor(
    private readonly units: Unit[],
    loads: Load[],
  ) {
    for (const load of loads) if (!this.loads.has(load.path)) this.loads.set(load.path, load);
    this.byPath = new Map(units.map((unit) => [unit.path, unit]));
    const { base, sites } = units.at(-1)!;
    this.nextSite = base + sites.line.length + sites.lineCalls.length + 1;
  }

  /** 0 if it is not known. */
  of(path: string | undefined): number {
    const load = this.loads.get(path!);
    if (load && !this.known.has(load.path)) this.known.set(load.path, 0).set(load.path, this.find(load));
    return this.known.get(path!) ?? 0;
  }

  private find({ site, parent, specifier }: Load): number {
    const running = unitOf(this.units, site);
    if (running) {
      const { base, sites } = running;
      return this.siteOn(running, sites.source[site - base], sites.line[site - base]);
    }
    const unit = this.byPath.get(parent!);
    if (!unit) return this.of(parent);
    const [, source, line] = unit.sites.imports.find(([each]) => each === specifier) ?? [];
    return line ? this.siteOn(unit, source!, line) : 0;
  }

  private siteOn({ base, sites, sources, path }: Unit, source: number, line: number): number {
    const key = `${base}:${source}:${line}`;
    if (this.known.has(key)) return this.known.get(key)!;
    const index = sites.line.findIndex((each, at) => each === line && sites.source[at] === source);
    const site = index >= 0 ? base + index : this.nextSite++;
    if (index < 0) {
      const own = new Sites('tick');
      own.add({ loc: { start: { line } } } as never, { source: 0, line, column: 0 }, 'statement', NO_SITE);
      this.made.push({ base: site, path: '', sites: own.table, sources: [sources[source]] });
    }
    this.known.set(key, site);
    this.files.set(site, path);
    return site;
  }
}

/** Takes the time of loading with no line on the stack out of its situations, and marks its samples with their causes. */
function offStackTimes(
  { recorded }: Attribution,
  causes: Causes,
  loading: Loading[],
  isCounted: boolean,
): Map<number, number> {
  const { situations, samples, loads } = recorded;
  const paths = new Map(loads.map(({ id, path }) => [id, path]));
  const times = new Map<number, number>();
  const take = (site: number, index: number, ms: number): void => {
    const taken = site === 0 ? 0 : isCounted ? Math.min(ms, situations[index].workMs) : ms;
    situations[index].workMs -= taken;
    addTo(times, site, taken);
  };
  samples.tallies = samples.tallies.map(([frame, found, ms]) => {
    if (found > SITUATION) return [frame, found, ms];
    const { file, isLoading } = loading[frame];
    const index = SITUATION - found;
    const site = causes.of(file ?? (isCounted || isLoading ? paths.get(situations[index].load) : undefined));
    if (file || !isCounted) take(site, index, ms);
    return [frame, site || found, ms];
  });
  if (isCounted) {
    situations.forEach(({ load, workMs }, index) => take(causes.of(paths.get(load)), index, workMs));
  }
  return times;
}

/** The self time of a site's whole line. A compiler may put several statements there. */
function lineMsOf(thread: Attribution, site: number): number {
  const { base = 0, sites } = unitOf(thread.units, site) ?? {};
  const isOnLine = (line: number, at: number): boolean =>
    line === sites!.line[site - base] && sites!.source[at] === sites!.source[site - base];
  return sum(sites?.line.map((line, at) => (isOnLine(line, at) ? thread.selfOf(base + at) : 0)) ?? []);
}

/** Whether a line does little but load: it calls nothing else, or most of its samples are under Node's loader. */
function onlyLoads(thread: Attribution, site: number, sampledMs = 0): boolean {
  const unit = unitOf(thread.units, site);
  if (!unit || (sampledMs > 0 && sampledMs >= thread.selfOf(site) / 2)) return true;
  return unit.sites.callees.every(([at, name]) => at !== site - unit.base || ONLY_LOADS.test(name));
}

/** What one line has loaded, and what that cost. */
interface Import {
  files: number;
  bytes: number;
  ms: number;
  /** How many of the files are not the project's. */
  others: number;
}

/** What seems to be the time of a few small files of the project is mostly that of linking all the others. */
const isTrifling = ({ files, bytes, ms, others }: Import): boolean =>
  ms < LEAST.ms || (others === 0 && files < LEAST_OWN.files && bytes < LEAST_OWN.bytes);

/** Adds each small import at a file's top level to the import of that file. Returns the site that each was added to. */
function foldSmall(units: Unit[], causes: Causes, imports: Map<number, Import>): Map<number, number> {
  const leastMs = LEAST.share * sum([...imports.values()].map(({ ms }) => ms));
  const parents = new Map<number, number>();
  // A file is loaded before those that it loads, so this goes from the innermost import outwards.
  for (const [site, each] of [...imports].reverse()) {
    const unit = unitOf(units, site);
    const isAtTopLevel = !unit || unit.sites.owner[site - unit.base] === NO_SITE;
    const parent = causes.of(causes.files.get(site));
    const outer = parent === site || parents.has(parent) ? undefined : imports.get(parent);
    if (!outer || !isAtTopLevel || (each.ms >= leastMs && !isTrifling(each))) continue;
    parents.set(site, parent);
    for (const key of ['files', 'bytes', 'ms', 'others'] as const) outer[key] += each[key];
  }
  return parents;
}

/** `isCounted` is false on the sample clock. */
export function chargeImports(thread: Attribution, isCounted: boolean): void {
  const { recorded, units } = thread;
  const { samples, calls } = recorded;
  if (recorded.loads.length === 0 || units.length === 0) return;
  const causes = new Causes(units, recorded.loads);
  const loading = loadingOf(samples.frames);
  const sampled = new Map<number, number>();
  for (const [frame, site, ms] of samples.tallies) if (loading[frame].isLoading) addTo(sampled, site, ms);
  const offStack = offStackTimes(thread, causes, loading, isCounted);

  const imports = new Map<number, Import>();
  for (const { path, bytes } of causes.loads.values()) {
    const site = causes.of(path);
    if (site === 0) continue;
    if (!imports.has(site) && !offStack.has(site) && !onlyLoads(thread, site, sampled.get(site))) continue;
    const each = imports.get(site) ?? {
      files: 0,
      bytes: 0,
      others: 0,
      ms: lineMsOf(thread, site) + (offStack.get(site) ?? 0),
    };
    each.files++;
    each.bytes += bytes;
    each.others += Number(!causes.byPath.has(path));
    imports.set(site, each);
  }
  const parents = foldSmall(units, causes, imports);
  /** The import that has a site's cost, or 0 if that is too little to show. */
  const ownerOf = (site: number): number => {
    if (parents.has(site)) return ownerOf(parents.get(site)!);
    return imports.has(site) && !isTrifling(imports.get(site)!) ? site : 0;
  };

  for (const [index, [, site, ms]] of [...calls].entries()) {
    const [node, owner] = [index + 1, ownerOf(site)];
    if (!parents.has(site) || owner === 0) continue;
    let to = node;
    while (to !== OUTSIDE && thread.siteOf(to) !== owner) to = calls[to - 1][0];
    thread.move(node, to || thread.node(OUTSIDE, owner), ms + (thread.moved.get(node) ?? 0));
  }
  const made = new Set(causes.made.map(({ base }) => base));
  for (const [site, { files, bytes }] of imports) {
    if (ownerOf(site) !== 0) thread.moveOffStack(ownerOf(site), offStack.get(site) ?? 0);
    if (ownerOf(site) === site) {
      thread.annotate(site, { loaded: { files, bytes }, ...(isCounted && made.has(site) && { hits: 1 }) });
    }
  }
  thread.units = [...units, ...causes.made.filter(({ base }) => ownerOf(base) === base)];
  const tiedTo = (site: number): number =>
    imports.has(site) && (ownerOf(site) || made.has(site)) ? ownerOf(site) : site;
  samples.tallies = samples.tallies.map(([frame, site, ms]) => [frame, tiedTo(site), ms]);
}
