// TypeScript and JSX are first lowered to JavaScript. That gets the probes, and its source map places their sites.

import { basename, dirname } from 'node:path';
import { unwrapDynamicImports } from '../../instrument/import-interop.js';
import { MappedOrigins } from '../../instrument/mapped-origins.js';
import { parseSourceMap } from '../../instrument/source-map.js';
import { Written } from '../../instrument/written.js';
import { unprofiled, type Job, type Lowering, type Rewrite } from '../loader/job.js';
import { addProbes, reasonOf } from './add-probes.js';
import { exportsOf } from './exports.js';
import { lower, syntaxProblemOf, type Lowered } from './lower.js';

const NO_METADATA =
  'ran without its decorator metadata, because the project has no TypeScript compiler to emit it; install typescript';

/** esbuild cannot write decorator metadata, which takes types. Returns the code to give it instead of the source. */
function withMetadata({ path, source }: Job, { compiler, compilerOptions }: Lowering): string | undefined {
  const typescript = compiler && (require(compiler.path) as Partial<typeof import('typescript')>);
  if (!typescript?.transpileModule) return undefined;
  const { options } = typescript.convertCompilerOptionsFromJson!(compilerOptions, dirname(path));
  return typescript.transpileModule(source, {
    fileName: basename(path).replace(/\.cts$/, '.ts'),
    compilerOptions: {
      ...options,
      module: typescript.ModuleKind!.ESNext,
      moduleResolution: undefined,
      target: options.target ?? typescript.ScriptTarget!.ESNext,
      jsx: typescript.JsxEmit!.Preserve,
      importHelpers: false,
      noEmitHelpers: false,
      sourceMap: false,
      sourceRoot: undefined,
      inlineSourceMap: true,
    },
  }).outputText;
}

export async function rewriteDialect(job: Job, lowering: Lowering): Promise<Rewrite> {
  const { path, source, mode } = job;
  const written = Written.read(source, `${path}.${job.dialect}`);
  const needsMetadata = lowering.compilerOptions?.emitDecoratorMetadata && written?.hasDecorators;
  const compiled = needsMetadata ? withMetadata(job, lowering) : undefined;
  const notes: Rewrite['notes'] = needsMetadata && !compiled ? [['metadata', NO_METADATA]] : [];

  let lowered: Lowered;
  try {
    lowered = await lower({ ...job, source: compiled ?? source }, lowering, written?.functionNames);
  } catch (error) {
    const syntaxError = syntaxProblemOf(error);
    if (!syntaxError) throw error;
    return { syntaxError };
  }
  const { format, map: loweringMap } = lowered;
  let { code } = lowered;
  const plain = { format, loweringMap, exports: format === 'commonjs' ? exportsOf(code) : undefined, notes };
  let sites: Rewrite['sites'];
  try {
    if (mode) {
      const map = parseSourceMap(loweringMap);
      const origins = new MappedOrigins(code, map, [{ path, source, written }]);
      ({ code = code, sites } = addProbes(code, [job], { mode, format, origins }));
    }
    if (lowering.unwrapsImports) code = unwrapDynamicImports(code, format);
  } catch (error) {
    if (!sites && mode) notes.push(...unprofiled(reasonOf(error)));
  }
  return { ...plain, code, sites };
}
