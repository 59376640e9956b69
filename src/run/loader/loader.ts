import { relocate, stripProbes } from '../../instrument/contract.js';
import { ignoresFile } from '../../instrument/ignore.js';
import { causeOf } from '../../profile/errors.js';
import type { Note, NoteKind } from '../../profile/notes.js';
import type { Mode } from '../../profile/types.js';
import { claimSites } from '../runtime/claim.js';
import { beginGap, endGap } from '../runtime/gaps.js';
import { FIRST_SITE, Flag, Link, view, type Buffers, type Gap, type Memory } from '../runtime/layout.js';
import { areMessagesHeld, post, postAndWait, type Address, type Unit } from '../runtime/messages.js';
import type { ShadowStack } from '../runtime/stacks.js';
import { withoutHome } from '../../system/home.js';
import { transformsTypes } from '../../system/node-features.js';
import { now } from '../../system/now.js';
import { displayPath, isInPackage, sizeOf } from '../../system/paths.js';
import { Atomics } from '../../system/pristine.js';
import { keyOf } from './cache.js';
import { findSourceMap } from './find-source-map.js';
import { unmapped, unprofiled, type Arrival, type Job, type Rewrite } from './job.js';
import { rewriteNow } from './rewriter.js';
import { Selector, type Selection } from './selection.js';
import { syntaxError } from './syntax-error.js';
import { TypeScript, withoutMark, type TypeScriptConfig } from './typescript.js';

const MAX_SOURCE_CHARACTERS = 32_000_000;
/** Node reads and compiles no file faster than this. */
const MOST_BYTES_PER_MS = 100_000;

/** Plain data, so that Node's hooks thread can have a loader too. */
export interface LoaderConfig extends Selection, TypeScriptConfig {
  /** Left out, TypeScript is still lowered, but nothing is profiled. */
  recording?: { mode: Mode; thread: string; buffers: Buffers; ticker: Address };
}

/** A file, ready to run. */
export interface Loaded extends Pick<Rewrite, 'format' | 'loweringMap' | 'exports'> {
  path: string;
  source: string;
  code: string;
  unit?: Unit;
  /** For JavaScript this is only advice: Node gives its own error when it compiles the file. */
  syntaxError?: SyntaxError;
}

/** Whether `code` is `written` with some of it blanked out, which is how Node erases types. */
function isErased(code: string, written: string): boolean {
  let changed = 0;
  for (let at = 0; at < written.length; at++) {
    if (code[at] !== written[at] && !/[\s;()]/.test(code[at] ?? 'none')) return false;
    changed += Number(code[at] !== written[at]);
  }
  return changed > 0 || /^\s*(\/\/.*\s*)*$/.test(code.slice(written.length));
}

/** Turns the code that one thread is about to run into code with probes, and tells the ticker about it. */
export class Loader {
  /** The stack of the thread that this loads for, if it runs on that thread. */
  stack?: ShadowStack;
  readonly typeScript: TypeScript;
  private readonly selector: Selector;
  readonly memory?: Memory;
  /** A file that is loaded again keeps its sites. */
  private readonly loaded = new Map<string, Loaded>();
  private readonly loadIds = new Map<string, number>();
  private busyUntil = 0;

  constructor(
    readonly config: LoaderConfig,
    private readonly gap: Gap,
    private readonly onChanged: (file: Loaded) => void,
  ) {
    this.typeScript = new TypeScript(config);
    this.selector = new Selector(config);
    this.memory = config.recording && view(config.recording.buffers);
  }

  /** Whether a file that is being loaded may hold something that is to be profiled. */
  isWanted(path: string): boolean {
    if (!this.memory) return false;
    const isWanted = this.selector.mayHoldSelected(path);
    if (isInPackage(path) && !(isWanted && this.selector.isSelected(path))) this.announcePackages();
    if (isWanted) this.needTicker();
    return isWanted;
  }

  /**
   * All code that is to run comes through here, from `require`, `import` or `vm`. run/recorder/audit.ts finds any that did
   * not.
   */
  load(arrival: Arrival): Loaded {
    return this.uncharged(() => this.run(this.jobFor(arrival)));
  }

  /** Compiles TypeScript or JSX to JavaScript, and adds no probes. */
  lower(arrival: Arrival): Loaded {
    return this.uncharged(() => this.run({ ...this.jobFor(arrival), mode: undefined }));
  }

  /** Runs some of the profiler's own work, and books its time as such. */
  uncharged<T>(work: () => T): T {
    const state = this.memory?.state;
    const began = state && beginGap(state, this.gap);
    if (began) this.stack?.stepAside();
    try {
      return work();
    } finally {
      if (began) {
        endGap(state, this.gap);
        this.stack?.stepBack();
      }
    }
  }

  /** Tells the ticker that Node is at work on a file and, the first time, who asked for that. */
  noteLoad(path: string | undefined, parent?: string, specifier?: string): void {
    const { memory, loadIds } = this;
    if (!path || !memory || memory.flags[Flag.NextSite] === FIRST_SITE) return;
    const site = memory.links.get(this.stack?.running ?? 0, Link.Whole);
    if (!loadIds.has(path)) {
      const id = Atomics.add(memory.flags, Flag.Loads, 1) + 1;
      loadIds.set(path, id);
      // Node may parse a whole file to learn its format before we see its text, so V8's sampler must start now.
      if (isInPackage(path) && !this.selector.isSelected(path)) this.announcePackages();
      const { ticker, thread } = this.config.recording!;
      post(ticker, { type: 'load', thread, load: { id, path, parent, specifier, site } });
    }
    if (site !== 0) return;
    // We hear of several files before Node compiles any. While it must still be at a large one, a small one does not take its place.
    const busyUntil = now() + sizeOf(path) / MOST_BYTES_PER_MS;
    if (busyUntil < this.busyUntil) return;
    this.busyUntil = busyUntil;
    memory.flags[Flag.Load] = loadIds.get(path)!;
  }

  /** Adds a note to the profile. */
  tell({ kind, text }: Note): void {
    const ticker = this.config.recording?.ticker;
    if (ticker) post(ticker, { type: 'note', note: { kind, text: withoutHome(text) } });
  }

  /** Starts the ticker, if the process has done without one so far. */
  needTicker(): void {
    if (areMessagesHeld()) post(this.config.recording!.ticker, { type: 'wanted' });
  }

  private announcePackages(): void {
    const { ticker, thread } = this.config.recording!;
    const isFirst = Atomics.exchange(this.memory!.flags, Flag.HasPackages, 1) === 0;
    if (isFirst) this.uncharged(() => postAndWait(ticker, { type: 'packages', thread }));
  }

  private note(path: string, notes: [NoteKind, string][] = []): void {
    for (const [kind, words] of notes) {
      this.tell({ kind, text: `${displayPath(path, this.config.cwd)} ${words}` });
    }
  }

  private run(job: Job): Loaded {
    const { path, source, format, mode, dialect } = job;
    if (!mode && !dialect) return { path, source, code: source, format };
    const key = keyOf(job);
    if (!this.loaded.has(key)) {
      this.loaded.set(key, this.adopt(job, rewriteNow(job, key, this.config.recording?.ticker)));
    }
    return this.loaded.get(key)!;
  }

  private jobFor(arrival: Arrival): Job {
    const { path, dialect } = arrival;
    const job: Job = { ...arrival, source: withoutMark(arrival.source) };
    if (dialect && dialect !== 'erasable') job.lowering = this.typeScript.loweringOf(path);
    if (dialect === 'erasable') job.transformsTypes = transformsTypes;
    if (!this.isWanted(path)) return job;
    const { recording } = this.config;
    post(recording!.ticker, { type: 'seen', paths: [path] });
    if (!dialect) this.findOriginal(job);
    const isLeftOut = !job.sourceMap && (!this.selector.isSelected(path) || ignoresFile(job.source));
    if (isLeftOut) return job;
    if (this.memory!.flags[Flag.IsCovered] === 1 && recording!.mode !== 'sample') {
      const text =
        "Files ran unprofiled once V8's coverage was on, which probes would falsify. --clock sample needs no probes.";
      this.tell({ kind: 'unprofiled', text });
      return job;
    }
    if (job.source.length <= MAX_SOURCE_CHARACTERS) return { ...job, mode: recording!.mode };
    this.note(path, unprofiled(`it is over the limit of ${MAX_SOURCE_CHARACTERS / 1e6} million characters`));
    return job;
  }

  /** If the job's JavaScript was compiled from something, adds its source map or its original text to the job. */
  private findOriginal(job: Job): void {
    const { path, source, wrapper } = job;
    const code = wrapper ? source.slice(wrapper.before, source.length - wrapper.after) : source;
    const written = this.typeScript.readIfThere(path) ?? code;
    const isFresh = code !== written;
    const isSelected = this.selector.isSelected(path);
    try {
      const map = findSourceMap(path, code);
      if (map) job.sourceMap = { ...map, isFresh, selection: this.selector.selection };
      else if (isFresh && isErased(code, written)) job.written = written;
      else if (isFresh && isSelected) this.note(path, unmapped('its compiler gave none'));
    } catch (error) {
      if (isSelected || !this.selector.isLoose(path)) this.note(path, unmapped(causeOf(error)));
    }
  }

  private adopt(job: Job, rewrite: Rewrite): Loaded {
    const { path, source, format } = job;
    if (rewrite.syntaxError) {
      const error = syntaxError(displayPath(path, this.config.cwd), source, rewrite.syntaxError);
      if (job.lowering) throw error;
      return { path, source, code: source, format, syntaxError: error };
    }
    this.note(path, rewrite.notes);

    const { code = source, sites, loweringMap, exports } = rewrite;
    const file: Loaded = { path, source, code, format: rewrite.format ?? format, loweringMap, exports };
    if (sites) {
      const { ticker, thread } = this.config.recording!;
      let base: number;
      try {
        base = claimSites(this.memory!, sites);
      } catch (error) {
        const notes = unprofiled(causeOf(error));
        return this.adopt(job, { ...rewrite, code: stripProbes(code), sites: undefined, notes });
      }
      if (rewrite.packages) this.memory!.flags[Flag.HasPackages] = 1;
      file.code = relocate(code, base);
      file.unit = {
        base,
        sites,
        path,
        packages: rewrite.packages,
        sources: rewrite.sources ?? [{ path, source }],
      };
      // The ticker saves a first checkpoint on the first file. Waiting for that keeps it clear of the script's start.
      (base === FIRST_SITE ? postAndWait : post)(ticker, { type: 'unit', thread, unit: file.unit });
    }
    if (file.code !== source) this.onChanged(file);
    return file;
  }
}
