import type * as GetTsconfig from 'get-tsconfig';
import { UserError, causeOf } from '../../profile/errors.js';
import { remembered } from '../../profile/remembered.js';
import { attempt } from '../../system/attempt.js';
import { displayPath, isInPackage } from '../../system/paths.js';
import { dirname, extname } from '../../system/pristine.js';
import { privately } from '../../system/privacy.js';
import type { Lowering } from './job.js';

type CompilerOptions = Lowering['compilerOptions'];

interface Tsconfig {
  /** Undefined for a file that its `include` and `files` leave out. */
  optionsFor(path: string): CompilerOptions;
  aliases(specifier: string): string[];
}

const NONE: Tsconfig = { optionsFor: () => undefined, aliases: () => [] };
/**
 * The options that we take from the nearest tsconfig, for a file that the main one leaves out. tsx ignores them, but a
 * file that needs them would not run there at all, so nothing that works under tsx changes.
 */
const NEEDED = /^(jsx|experimentalDecorators|emitDecoratorMetadata)/;

export function tsconfigLibrary(): typeof GetTsconfig {
  return privately(() => require('get-tsconfig') as typeof GetTsconfig);
}

/** As in tsx, one tsconfig holds for the run: the one that is named, or else the working directory's. */
export class Tsconfigs {
  /** The tsconfig nearest to a folder. It is the fallback for a script that is run from outside its project. */
  private readonly nearest = remembered(
    (folder: string) => (!this.named && attempt(() => this.read(folder))) || NONE,
  );
  private readonly lookups = new Map<string, string>();
  private main?: Tsconfig;

  constructor(
    private readonly cwd: string,
    private readonly named?: string,
  ) {}

  compilerOptionsFor(path: string): CompilerOptions {
    if (isInPackage(path)) return undefined;
    const options = this.mainOne().optionsFor(path);
    if (options) return options;
    const nearest = this.nearest(dirname(path)).optionsFor(path) ?? {};
    return Object.fromEntries(Object.entries(nearest).filter(([name]) => NEEDED.test(name)));
  }

  /** Where `paths` and `baseUrl` say that an import may be. */
  aliases(specifier: string, importer: string): string[] {
    if (isInPackage(importer)) return [];
    return [...this.mainOne().aliases(specifier), ...this.nearest(dirname(importer)).aliases(specifier)];
  }

  private mainOne(): Tsconfig {
    try {
      return (this.main ??= this.read(this.cwd, this.named));
    } catch (error) {
      throw new UserError(
        `cannot read ${this.named ? displayPath(this.named, this.cwd) : 'tsconfig.json'}: ${causeOf(error)}`,
      );
    }
  }

  private read(folder: string, path?: string): Tsconfig {
    const library = tsconfigLibrary();
    const found = path
      ? { path, config: library.parseTsconfig(path, this.lookups) }
      : library.getTsconfig(folder, 'tsconfig.json', this.lookups);
    if (!found) return NONE;
    const matches = library.createFilesMatcher(found);
    return {
      // Code that has no file, or no extension, is in no list of files.
      optionsFor: (file) =>
        matches(extname(file) ? file : `${file}.ts`) ? (found.config.compilerOptions ?? {}) : undefined,
      aliases: library.createPathsMatcher(found) ?? NONE.aliases,
    };
  }
}
