import { relocate, stripProbes } from '../instrument/contract.js';
import { ignoresFile } from '../instrument/ignore.js';
import type { ModuleFormat } from '../instrument/instrument.js';
import { causeOf } from '../profile/errors.js';
import type { NoteKind } from '../profile/notes.js';
import type { Clock } from '../profile/types.js';
import { claimSites } from '../runtime/claim.js';
import { beginGap, endGap } from '../runtime/gaps.js';
import { FIRST_SITE, view, type Buffers, type Gap, type Memory } from '../runtime/layout.js';
import { post, postAndWait, type Address, type Unit } from '../runtime/mail.js';
import { stripsTypes } from '../system/node-features.js';
import { OWN_CODE, displayPath, isInPackage, withoutHome } from '../system/paths.js';
import { readFileSync } from '../system/pristine.js';
import { declaredFormat, dialectOf, hasModuleSyntax, type Dialect } from './dialects.js';
import { findSourceMap } from './find-source-map.js';
import { type Job, type Rewrite } from './job.js';
import { keyOf, rewriteNow } from './rewriter.js';
import { selector, type Selection } from './selection.js';
import { syntaxError } from './syntax-error.js';
import { tsconfigFor } from './tsconfig.js';

const MAX_SOURCE_CHARACTERS = 32_000_000;

/** Plain data, so that Node's hooks thread can have a loader too. */
export interface LoaderConfig extends Selection {
  /** Left out, TypeScript is still lowered, but nothing is profiled. */
  recording?: { clock: Clock; thread: string; buffers: Buffers; ticker: Address };
  /** Whether JavaScript files, too, may import as TypeScript does. True under a TypeScript script, as with tsx. */
  resolvesAsTypeScript: boolean;
  /** A script whose text is not a file's, or whose dialect its name does not tell. */
  given?: { path: string; source: string; dialect?: Dialect; format?: ModuleFormat };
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

/** Turns the files that one thread loads into code for it to run, and tells the ticker about them. */
export class Loader {
  readonly isSelected: (path: string) => boolean;
  private readonly memory?: Memory;
  /** A file that is loaded again keeps its sites. */
  private readonly loaded = new Map<string, Loaded>();
  private readonly moduleSyntax = new Map<string, boolean>();

  constructor(
    readonly config: LoaderConfig,
    private readonly gap: Gap,
    private readonly onChanged: (file: Loaded) => void,
  ) {
    this.isSelected = config.recording ? selector(config) : () => false;
    this.memory = config.recording && view(config.recording.buffers);
  }

  /** Whether a JavaScript script's TypeScript imports follow Node's rules, because this Node can run them. */
  get stripsTypesAsNode(): boolean {
    return stripsTypes && !this.config.resolvesAsTypeScript;
  }

  dialectOf(path: string): Dialect | undefined {
    const { given, resolvesAsTypeScript } = this.config;
    if (path === given?.path) return given.dialect;
    const mayBeLowered =
      resolvesAsTypeScript && path.endsWith('.js') && !isInPackage(path) && declaredFormat(path) !== 'module';
    return mayBeLowered && this.hasModuleSyntax(path) ? 'js' : dialectOf(path);
  }

  /** The format to lower a file to. Undefined means CommonJS, unless the file awaits at its top level. */
  formatOf(path: string): ModuleFormat | undefined {
    if (path === this.config.given?.path) return this.config.given.format;
    const declared = declaredFormat(path);
    return declared === 'module' || (!declared && this.stripsTypesAsNode && this.hasModuleSyntax(path))
      ? 'module'
      : undefined;
  }

  importsAsTypeScript(path: string): boolean {
    return Boolean(this.dialectOf(path)) || (this.config.resolvesAsTypeScript && !isInPackage(path));
  }

  read(path: string): string {
    return path === this.config.given?.path ? this.config.given.source : readFileSync(path, 'utf8');
  }

  /** Without a `dialect`, the text is JavaScript, whatever the file is called. */
  load(path: string, text: string, format: ModuleFormat | undefined, dialect?: Dialect): Loaded {
    return this.uncharged(() => {
      const job = this.jobFor(path, text.replace(/^\uFEFF/, ''), format, dialect);
      if (!job.clock && !dialect) return { path, source: text, code: text, format };
      const key = keyOf(job);
      if (!this.loaded.has(key)) this.loaded.set(key, this.adopt(job, rewriteNow(job, key)));
      return this.loaded.get(key)!;
    });
  }

  /** Runs some of the profiler's own work, and books its time as such. */
  uncharged<T>(work: () => T): T {
    const state = this.memory?.state;
    const began = state && beginGap(state, this.gap);
    try {
      return work();
    } finally {
      if (began) endGap(state, this.gap);
    }
  }

  note(kind: NoteKind, path: string, words: string): void {
    const { recording, cwd } = this.config;
    const text = withoutHome(`${displayPath(path, cwd)} ${words}`);
    if (recording) post(recording.ticker, { type: 'note', note: { kind, text } });
  }

  private hasModuleSyntax(path: string): boolean {
    if (!this.moduleSyntax.has(path)) {
      this.moduleSyntax.set(path, !path.startsWith(OWN_CODE) && hasModuleSyntax(this.read(path)));
    }
    return this.moduleSyntax.get(path)!;
  }

  private jobFor(path: string, source: string, format: ModuleFormat | undefined, dialect?: Dialect): Job {
    const job: Job = { path, source, format, dialect };
    if (dialect) {
      job.compilerOptions = tsconfigFor(path).compilerOptions;
      job.unwrapsImports = this.config.resolvesAsTypeScript;
    }
    if (!this.isSelected(path) || ignoresFile(source)) return job;
    if (source.length > MAX_SOURCE_CHARACTERS) {
      this.noteUnprofiled(path, `it is over the limit of ${MAX_SOURCE_CHARACTERS / 1e6} million characters`);
      return job;
    }
    job.clock = this.config.recording?.clock;
    try {
      if (!dialect) job.sourceMap = findSourceMap(path, source);
    } catch (error) {
      this.noteUnmapped(path, causeOf(error));
    }
    return job;
  }

  private noteUnprofiled(path: string, cause: string): void {
    this.note('unprofiled', path, `ran unprofiled: ${cause}`);
  }

  private noteUnmapped(path: string, cause: string): void {
    this.note('unmapped', path, `is shown as built, because its source map cannot be used: ${cause}`);
  }

  private adopt({ path, source, dialect, format }: Job, rewrite: Rewrite): Loaded {
    const { cwd } = this.config;
    if (rewrite.syntaxError) {
      const error = syntaxError(displayPath(path, cwd), source, rewrite.syntaxError);
      if (dialect) throw error;
      return { path, source, code: source, format, syntaxError: error };
    }
    if (rewrite.unprofiled) this.noteUnprofiled(path, rewrite.unprofiled);
    if (rewrite.unmapped) this.noteUnmapped(path, rewrite.unmapped);

    const { code = source, sites, loweringMap, exports } = rewrite;
    const file: Loaded = { path, source, code, format: rewrite.format ?? format, loweringMap, exports };
    if (sites) {
      const { ticker, thread } = this.config.recording!;
      let base: number;
      try {
        base = claimSites(this.memory!, sites);
      } catch (error) {
        return this.adopt(
          { path, source, format },
          { ...rewrite, code: stripProbes(code), sites: undefined, unprofiled: causeOf(error) },
        );
      }
      file.code = relocate(code, base);
      file.unit = { base, sites, sources: rewrite.sources ?? [{ path, source }] };
      // The ticker saves a first checkpoint on the first file. Waiting for that keeps it clear of the script's start.
      (base === FIRST_SITE ? postAndWait : post)(ticker, { type: 'unit', thread, unit: file.unit });
    }
    if (file.code !== source) this.onChanged(file);
    return file;
  }
}
