// What linetick does when an ES module is resolved and loaded. Both kinds of Node's hooks share it.

import type { LoadFnOutput, ResolveFnOutput } from 'node:module';
import { hasProbes } from '../../instrument/contract.js';
import { hasSoundSyncHooks } from '../../system/node-features.js';
import { pathOfScript } from '../../system/paths.js';
import {
  Buffer,
  TextDecoder,
  URL,
  createRequire,
  fileURLToPath,
  pathToFileURL,
  readFileSync,
} from '../../system/pristine.js';
import { commonJsFacade, isFacade, jsonFacade } from './facade.js';
import type { Loader } from './loader.js';
import { formatForNode, fromNode } from './node-formats.js';
import { recoverImport, resolveImport } from './resolve.js';
import { withoutMark } from './typescript.js';

/** What the script's thread and the hooks thread both know about our layers of hooks, which count from 1. */
export const enum Layers {
  Newest,
  /**
   * 1 while the program's own hooks are being loaded. They do not run on the script's thread, so they get no probes.
   */
  Registering,
  /** 1 once the program has hooks on its own thread, though ours began on another. */
  Mixed,
  Length,
}

const FIRST_LAYER = 1;

/** Calls Node's next hook, with `recover` on an error and then `finish`. It is synchronous if that hook is. */
function asking<T, Answer extends T | Promise<T>>(
  ask: () => Answer,
  recover: (error: unknown) => Answer | T,
  finish: (result: T) => T,
): Answer | T {
  let answer: Answer | T;
  try {
    answer = ask();
  } catch (error) {
    answer = recover(error);
  }
  return answer instanceof Promise ? (answer.catch(recover).then(finish) as Answer) : finish(answer as T);
}

/** A hook that wraps a module makes up a second one, under the same path with a query, which imports the first. */
function isStandIn(url: string, text: string): boolean {
  const [plain, query] = url.split('?');
  return query !== undefined && text.includes(plain);
}

export class ImportSteps {
  private mainUrl?: string;
  /** What we lowered and left for a newer layer to add probes to, by path. */
  private readonly lowered = new Map<string, string>();
  /** CommonJS files that Node runs by itself, without `Module`, and those that they require. */
  private readonly bypassing = new Set<string | undefined>();

  constructor(
    private readonly loader: Loader,
    private readonly layers: Int32Array,
  ) {}

  /** Tries again if Node finds nothing. */
  resolve<Answer extends ResolveFnOutput | Promise<ResolveFnOutput>>(
    layer: number,
    specifier: string,
    parentUrl: string | undefined,
    next: (specifier: string) => Answer,
  ): Answer | ResolveFnOutput {
    if (layer !== FIRST_LAYER) return next(specifier);
    if (this.isGiven(specifier)) return { url: specifier, shortCircuit: true };
    return asking(
      () => next(this.redirect(specifier, parentUrl)),
      (error) => next(this.recover(error, specifier, parentUrl)),
      (result: ResolveFnOutput) => {
        if (parentUrl === undefined) this.mainUrl = result.url;
        this.loader.noteLoad(pathOfScript(result.url), pathOfScript(parentUrl), specifier);
        if (this.bypassing.has(parentUrl)) this.bypassing.add(result.url);
        return result;
      },
    );
  }

  load<Answer extends LoadFnOutput | Promise<LoadFnOutput>>(
    layer: number,
    url: string,
    format: string | null | undefined,
    next: () => Answer,
  ): Answer | LoadFnOutput {
    const path = pathOfScript(url);
    if (!path) return next();
    const addsProbes = layer === this.layers[Layers.Newest] && !this.layers[Layers.Registering];
    const own = layer === FIRST_LAYER && this.loadOurselves(url, path, format, addsProbes);
    if (own) return own;
    const rethrow = (error: unknown): never => {
      throw error;
    };
    return asking(next, rethrow, (loaded: LoadFnOutput) => {
      // Node goes on to compile it.
      this.loader.noteLoad(path);
      if (addsProbes) return this.rewrite(url, path, loaded);
      // The program's synchronous hooks need a source for CommonJS. Node gives none when the load passes through the
      // hooks thread, which only exists because of us, so we read it.
      const lacksSource = this.layers[Layers.Mixed] && loaded.format === 'commonjs' && !loaded.source;
      return lacksSource ? { ...loaded, source: readFileSync(path, 'utf8') } : loaded;
    });
  }

  /** Whether this is the URL of a script that Node may not find, because it need not be a file. */
  private isGiven(specifier: string): boolean {
    const { given } = this.loader.config;
    return given !== undefined && specifier === pathToFileURL(given.path).href;
  }

  /** The specifier to hand on to Node. */
  private redirect(specifier: string, parentUrl: string | undefined): string {
    const { typeScript } = this.loader;
    const importer = pathOfScript(parentUrl);
    if (!importer || !typeScript.importsAsTypeScript(importer)) return specifier;
    const isUrl = /^(\.{0,2}\/|\.\.?$|file:)/.test(specifier);
    const url = isUrl ? new URL(specifier, parentUrl) : undefined;
    const found = resolveImport(url ? fileURLToPath(url) : specifier, importer, typeScript.tsconfigs);
    return found ? pathToFileURL(found).href + (url ? url.search + url.hash : '') : specifier;
  }

  /** The specifier to try after `error`. If it is the same one, Node throws again, from its own line. */
  private recover(error: unknown, specifier: string, parentUrl: string | undefined): string {
    const importer = pathOfScript(parentUrl);
    const found =
      importer &&
      this.loader.typeScript.importsAsTypeScript(importer) &&
      recoverImport(error, specifier, createRequire(importer).resolve);
    return found ? pathToFileURL(found).href : specifier;
  }

  /** The answer for a file that Node cannot load by itself. */
  private loadOurselves(
    url: string,
    path: string,
    format: unknown,
    addsProbes: boolean,
  ): LoadFnOutput | undefined {
    const { loader } = this;
    const { typeScript, config } = loader;
    const answer = (source: string): LoadFnOutput => ({ format: 'module', source, shortCircuit: true });
    if (path.endsWith('.json') && config.lowers === 'always') {
      return answer(jsonFacade(path, readFileSync(path, 'utf8')));
    }
    const dialect = typeScript.dialectOf(path);
    // Node never gives a TypeScript file the format `module` or `commonjs`. If it has one, a compiler that the program
    // registered has claimed the file.
    const isClaimed = dialect !== 'js' && (format === 'module' || format === 'commonjs');
    if (path !== config.given?.path && (!dialect || isClaimed)) return undefined;
    const arrival = typeScript.asWritten(path);
    const file = addsProbes ? loader.load(arrival) : loader.lower(arrival);
    if (file.format !== 'module') return answer(commonJsFacade(loader, file, url === this.mainUrl));
    if (addsProbes) return answer(file.code);
    const map = Buffer.from(file.loweringMap!).toString('base64');
    this.lowered.set(path, `${file.code}//# sourceMappingURL=data:application/json;base64,${map}`);
    return answer(this.lowered.get(path)!);
  }

  private rewrite(url: string, path: string, loaded: LoadFnOutput): LoadFnOutput {
    const { loader } = this;
    const { format, source } = loaded;
    const text = typeof source === 'string' ? source : source && new TextDecoder().decode(source);
    if (format === 'commonjs' && text && !hasSoundSyncHooks) this.bypassing.add(url);
    if (!loader.isWanted(path) || (text && (hasProbes(text) || isFacade(text)))) return loaded;

    const written = loader.typeScript.readIfThere(path);
    if (text && text !== this.lowered.get(path) && isStandIn(url, text)) return loaded;
    // CommonJS that no hook has touched is left for `require`, which Node goes on to call.
    const isLeft =
      format === 'commonjs' && !this.bypassing.has(url) && (!text || withoutMark(text) === written);
    const code = text ?? written;
    const arrival =
      text && text === this.lowered.get(path)
        ? loader.typeScript.asWritten(path)
        : !isLeft && code !== undefined && fromNode(path, code, format);
    if (!arrival) return loaded;
    const file = loader.load({ ...arrival, isLexed: arrival.format === 'commonjs' || undefined });
    return { ...loaded, source: file.code, format: formatForNode(file, arrival, format) };
  }
}
