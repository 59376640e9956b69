// What linetick does when an ES module is resolved and loaded. Both kinds of Node's hooks share it.

import type { LoadFnOutput, ResolveFnOutput } from 'node:module';
import { TextDecoder, URL, createRequire, fileURLToPath, pathToFileURL } from '../system/pristine.js';
import { commonJsFacade, jsonFacade } from './facade.js';
import type { Loader } from './loader.js';
import { recoverImport, resolveImport } from './resolve.js';

function pathOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}

export class ImportSteps {
  private mainUrl?: string;

  constructor(private readonly loader: Loader) {}

  /** Asks Node through `next`, which may answer at once or with a promise, and tries again if Node finds nothing. */
  resolve<Answer extends ResolveFnOutput | Promise<ResolveFnOutput>>(
    specifier: string,
    parentUrl: string | undefined,
    next: (specifier: string) => Answer,
  ): Answer | ResolveFnOutput {
    if (this.isGiven(specifier)) return { url: specifier, shortCircuit: true };
    const again = (error: unknown): Answer => next(this.recover(error, specifier, parentUrl));
    const noted = (result: ResolveFnOutput): ResolveFnOutput => {
      if (parentUrl === undefined) this.mainUrl = result.url;
      return result;
    };
    let answer: Answer;
    try {
      answer = next(this.redirect(specifier, parentUrl));
    } catch (error) {
      answer = again(error);
    }
    return answer instanceof Promise ? (answer.catch(again).then(noted) as Answer) : noted(answer);
  }

  /** Whether this is the URL of a script that Node may not find, because it need not be a file. */
  private isGiven(specifier: string): boolean {
    const { given } = this.loader.config;
    return given !== undefined && specifier === pathToFileURL(given.path).href;
  }

  /** The specifier to hand on to Node. */
  private redirect(specifier: string, parentUrl: string | undefined): string {
    const importer = pathOf(parentUrl);
    if (!importer || !this.loader.importsAsTypeScript(importer)) return specifier;
    const isUrl = /^(\.{0,2}\/|\.\.?$|file:)/.test(specifier);
    const url = isUrl ? new URL(specifier, parentUrl) : undefined;
    const found = resolveImport(url ? fileURLToPath(url) : specifier, importer);
    return found ? pathToFileURL(found).href + (url ? url.search + url.hash : '') : specifier;
  }

  /** The specifier to try after `error`. If it is the same one, Node throws again, from its own line. */
  private recover(error: unknown, specifier: string, parentUrl: string | undefined): string {
    const importer = pathOf(parentUrl);
    const found =
      importer &&
      this.loader.importsAsTypeScript(importer) &&
      recoverImport(error, specifier, createRequire(importer).resolve);
    return found ? pathToFileURL(found).href : specifier;
  }

  /** The answer for a file that Node cannot load by itself. */
  loadOurselves(url: string): LoadFnOutput | undefined {
    const { loader } = this;
    const path = pathOf(url);
    if (!path) return undefined;
    const answer = (source: string): LoadFnOutput => ({ format: 'module', source, shortCircuit: true });
    if (path.endsWith('.json') && loader.config.resolvesAsTypeScript) {
      return answer(jsonFacade(path, loader.read(path)));
    }
    const dialect = loader.dialectOf(path);
    if (!dialect && path !== loader.config.given?.path) return undefined;
    const file = loader.load(path, loader.read(path), loader.formatOf(path), dialect);
    return answer(file.format === 'module' ? file.code : commonJsFacade(loader, file, url === this.mainUrl));
  }

  /** Rewrites what Node loaded. CommonJS is left for `require`, which Node goes on to call. */
  rewrite(url: string, loaded: LoadFnOutput): LoadFnOutput {
    const path = pathOf(url);
    if (loaded.format !== 'module' || !path || !loaded.source || !this.loader.isSelected(path)) return loaded;
    const text = typeof loaded.source === 'string' ? loaded.source : new TextDecoder().decode(loaded.source);
    return { ...loaded, source: this.loader.load(path, text, 'module').code };
  }
}
