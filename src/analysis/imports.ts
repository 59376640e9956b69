// Gives the cost of loading a module, and all that it loads, to the `import` or `require` that asked for it.
//
// Samples tell which file's top level was running. They do not tell which file Node was reading or compiling, so that time
// is shared among the imported files by their size.

import { dirname, resolve } from 'node:path';
import { NO_SITE } from '../instrument/contract.js';
import { Sites } from '../instrument/sites.js';
import { addTo, sum } from '../profile/statistics.js';
import type { Load, Unit } from '../run/runtime/messages.js';
import { OWN_CODE, isInside, packageOf, pathOfScript } from '../system/paths.js';
import { OUTSIDE, type Attribution } from './attribution.js';
import { OFF_LINES, type SampledFrame } from './recording.js';

/** Finding and opening a file costs about as much as compiling this many bytes. */
const BYTES_OF_OPENING = 10_000;
/** An `import` that costs less than this gets no figures. */
const LEAST_MS = 5;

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

function asksFor(specifier: string, from: string, path: string): boolean {
  if (specifier.startsWith('.')) return path.startsWith(resolve(dirname(from), specifier));
  return `${specifier}/`.startsWith(`${packageOf(path)}/`);
}

/** Finds the site that caused each load. A line that has no site gets one, in a unit of its own. */
class Causes {
  readonly made: Unit[] = [];
  private readonly known = new Map<string, number>();
  private readonly byPath: Map<string, Unit>;
  private nextSite: number;

  constructor(
    units: Unit[],
    private readonly loads: Map<string, Load>,
  ) {
    this.byPath = new Map(units.map((unit) => [unit.path, unit]));
    const { base, sites } = units.at(-1)!;
    this.nextSite = base + sites.line.length + sites.lineCalls.length;
  }

  /** 0 if it is not known. */
  of(path: string): number {
    const { site = 0, parent } = this.loads.get(path) ?? {};
    if (site > 0 || !parent) return site;
    if (!this.known.has(path)) {
      const unit = this.byPath.get(parent);
      this.known.set(path, 0).set(path, unit ? this.siteIn(unit, path) : this.of(parent));
    }
    return this.known.get(path)!;
  }

  private siteIn(unit: Unit, path: string): number {
    const { base, sites, sources } = unit;
    const fitting = sites.imports.filter(([specifier]) => asksFor(specifier, unit.path, path));
    if (fitting.length === 0) return 0;
    // Of several that name one package, the one whose subpath the file has, or else the first.
    const [, source, line] =
      fitting.findLast(([specifier]) => specifier !== packageOf(path) && path.includes(specifier)) ??
      fitting[0];
    const index = sites.line.findIndex((each, at) => each === line && sites.source[at] === source);
    if (index >= 0) return base + index;
    const key = `${base}:${source}:${line}`;
    if (!this.known.has(key)) {
      const own = new Sites('tick');
      own.add({ loc: { start: { line } } } as never, { source: 0, line, column: 0 }, 'statement', NO_SITE);
      this.made.push({ base: this.nextSite, path: '', sites: own.table, sources: [sources[source]] });
      this.known.set(key, this.nextSite++);
    }
    return this.known.get(key)!;
  }
}

/** `isCounted` is false on the sample clock. */
export function chargeImports(thread: Attribution, isCounted: boolean): void {
  const { recorded, units, imports } = thread;
  const { loads = [], samples, breakdown } = recorded;
  if (loads.length === 0 || units.length === 0) return;
  const causes = new Causes(units, new Map(loads.map((load) => [load.path, load])));
  const loading = loadingOf(samples.frames);
  const [onStack, offStack] = [new Map<number, number>(), new Map<number, number>()];
  let pooledMs = breakdown.loadingMs ?? 0;
  const causeOfTally = (frame: number, site: number): number =>
    (site === 0 || site === OFF_LINES) && loading[frame].file ? causes.of(loading[frame].file) : 0;
  for (const [frame, site, ms] of samples.tallies) {
    const { isLoading, file, isCalled } = loading[frame];
    if (isLoading && site > 0) addTo(onStack, site, ms);
    else if (file) addTo(offStack, causeOfTally(frame, site), ms);
    else if (isLoading && !isCalled && (site === 0 || site === OFF_LINES)) pooledMs += ms;
  }
  const imported = loads.filter(({ isImported }) => isImported);
  const ownBytes = sum(units.map(({ sources }) => BYTES_OF_OPENING + (sources[0]?.source.length ?? 0)));
  const wholeBytes = ownBytes + sum(imported.map(({ bytes }) => BYTES_OF_OPENING + bytes));
  for (const { path, bytes } of imported) {
    addTo(offStack, causes.of(path), (pooledMs * (BYTES_OF_OPENING + bytes)) / wholeBytes);
  }

  const [files, sizes] = [new Map<number, number>(), new Map<number, number>()];
  for (const { path, bytes } of loads) {
    addTo(files, causes.of(path), 1);
    addTo(sizes, causes.of(path), bytes);
  }
  // Samples and ticks are two clocks, and no more can be moved than the ticks found outside the lines.
  const scale = Math.min(
    1,
    Math.max(0, breakdown.emptyMs - breakdown.asleepMs) / (sum([...offStack.values()]) || 1),
  );
  const made = new Set(causes.made.map(({ base }) => base));
  for (const [site, count] of files) {
    const ms = scale * (offStack.get(site) ?? 0);
    const loadingMs = ms + (onStack.get(site) ?? 0);
    if (site === 0 || loadingMs < LEAST_MS) continue;
    imports.add(site);
    if (ms > 0) thread.move(OUTSIDE, thread.node(OUTSIDE, site), ms);
    if (loadingMs >= thread.selfOf(site) / 2) {
      thread.annotate(site, { loaded: { files: count, bytes: sizes.get(site)! } });
    }
    if (isCounted && made.has(site)) thread.annotate(site, { hits: 1 });
  }
  thread.units = [...units, ...causes.made.filter(({ base }) => imports.has(base))];
  samples.tallies = samples.tallies.map(([frame, site, ms]) => [
    frame,
    imports.has(causeOfTally(frame, site)) ? causeOfTally(frame, site) : site,
    ms,
  ]);
}
