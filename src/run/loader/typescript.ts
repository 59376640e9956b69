// Decides who compiles a TypeScript or JSX file: linetick as tsx would, Node, or a compiler that the program brings.

import { attempt } from '../../system/attempt.js';
import type { ModuleFormat } from '../../instrument/instrument.js';
import { remembered } from '../../profile/remembered.js';
import { stripsTypes } from '../../system/node-features.js';
import { OWN_CODE, isInPackage } from '../../system/paths.js';
import { JSON, createRequire, dirname, readFileSync } from '../../system/pristine.js';
import { privately } from '../../system/privacy.js';
import { declaredFormat, dialectOf, hasModuleSyntax, type Dialect } from './dialects.js';
import type { Arrival, Lowering } from './job.js';
import { Tsconfigs } from './tsconfig.js';

export interface TypeScriptConfig {
  /**
   * `always` under a TypeScript script, which tsx would have run. `if-needed` under a JavaScript one, for files
   * that nothing else can load. `never` under a command, which may count on Node's refusal.
   */
  lowers: 'always' | 'if-needed' | 'never';
  /** The working directory at the start of the run, and the tsconfig that was asked for. */
  cwd: string;
  tsconfig?: string;
  /** The file that this thread runs, if it is known. */
  entry?: string;
  /** A script whose text is not a file's, or whose dialect its name does not tell. */
  given?: Arrival;
}

export function withoutMark(text: string): string {
  return text.replace(/^\uFEFF/, '');
}

export const readIfThere = (path: string): string | undefined =>
  attempt(() => withoutMark(readFileSync(path, 'utf8')));

export class TypeScript {
  readonly tsconfigs: Tsconfigs;
  private readonly hasModuleSyntax = remembered(
    (path: string) => !path.startsWith(OWN_CODE) && hasModuleSyntax(this.readIfThere(path) ?? ''),
  );

  constructor(private readonly config: TypeScriptConfig) {
    this.tsconfigs = new Tsconfigs(config.cwd, config.tsconfig);
  }

  /** The dialect that linetick would lower a file from. */
  dialectOf(path: string): Dialect | undefined {
    const { given, lowers } = this.config;
    if (path === given?.path) return given.dialect;
    if (lowers === 'always') {
      const mayBeLowered = path.endsWith('.js') && !isInPackage(path) && declaredFormat(path) !== 'module';
      return mayBeLowered && this.hasModuleSyntax(path) ? 'js' : dialectOf(path);
    }
    const isNodes = stripsTypes && dialectOf(path) === 'ts';
    return lowers === 'never' || isNodes ? undefined : dialectOf(path);
  }

  /** A file as written, to be lowered. Without a format, it becomes CommonJS, unless it awaits at its top level. */
  asWritten(path: string): Arrival {
    const { given } = this.config;
    if (path === given?.path) return given;
    const format: ModuleFormat | undefined = declaredFormat(path) === 'module' ? 'module' : undefined;
    return { path, source: readFileSync(path, 'utf8'), dialect: this.dialectOf(path), format };
  }

  /** Whether what a file imports is found as tsx finds it. */
  importsAsTypeScript(path: string): boolean {
    return Boolean(this.dialectOf(path)) || (this.config.lowers === 'always' && !isInPackage(path));
  }

  readIfThere(path: string): string | undefined {
    return path === this.config.given?.path ? withoutMark(this.config.given.source) : readIfThere(path);
  }

  loweringOf(path: string): Lowering {
    const compilerOptions = this.tsconfigs.compilerOptionsFor(path);
    return {
      compilerOptions,
      compiler: compilerOptions?.emitDecoratorMetadata ? attempt(() => findCompiler(path)) : undefined,
      unwrapsImports: this.config.lowers === 'always',
      isEntry: path === this.config.entry,
    };
  }
}

function findCompiler(importer: string): Lowering['compiler'] {
  const manifest = privately(() => createRequire(importer).resolve('typescript/package.json'));
  const { version } = JSON.parse(readFileSync(manifest, 'utf8')) as { version: string };
  return { path: dirname(manifest), version };
}
