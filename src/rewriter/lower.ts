// TypeScript and JSX to JavaScript, with esbuild and the settings that tsx uses.

import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stop, transform, type TransformFailure, type TransformOptions, type TransformResult } from 'esbuild';
import type { ModuleFormat } from '../instrument/instrument.js';
import type { Job, SyntaxProblem } from '../loader/job.js';

export interface Lowered {
  code: string;
  map: string;
  format: ModuleFormat;
}

async function run(job: Job, format: ModuleFormat, keepNames: boolean): Promise<Lowered> {
  const { path } = job;
  const meta = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
  const defines = Object.entries(meta).map(
    ([key, value]) => [`import.meta.${key}`, JSON.stringify(value)] as const,
  );
  const options: TransformOptions = {
    loader: job.dialect,
    sourcefile: path,
    format: format === 'module' ? 'esm' : 'cjs',
    define:
      format === 'module' ? {} : { 'import.meta': JSON.stringify(meta), ...Object.fromEntries(defines) },
    platform: 'node',
    target: `node${process.versions.node}`,
    tsconfigRaw: { compilerOptions: job.compilerOptions ?? {} },
    sourcemap: true,
    sourcesContent: false,
    keepNames,
    logLevel: 'silent',
  };
  let result: TransformResult;
  try {
    result = await transform(job.source, options);
  } catch (error) {
    if (syntaxProblemOf(error)) throw error;
    // A Ctrl-C that the script survived also reached esbuild's process. Start another.
    await stop();
    result = await transform(job.source, options);
  }
  return { code: result.code, map: result.map, format };
}

/**
 * esbuild renames shadowed names and classes that refer to themselves. `keepNames` hides that, but puts a helper
 * into every function's text and slows every closure, so it is only used for a file where a name would change.
 */
function renamesFunctions({ code, map }: Lowered, functionNames: Set<string>): boolean {
  const { names } = JSON.parse(map) as { names: string[] };
  if (
    names.some((name) => functionNames.has(name)) ||
    /\w_default(\(| = (class|async|function|\())/.test(code)
  ) {
    return true;
  }
  return [...code.matchAll(/\b_([\w$]+)\b/g)].some(([, name]) => functionNames.has(name));
}

export async function lower(job: Job, functionNames: Set<string>): Promise<Lowered> {
  let lowered: Lowered;
  try {
    lowered = await run(job, job.format ?? 'commonjs', false);
  } catch (error) {
    if (job.path.endsWith('.cts') || !syntaxProblemOf(error)?.message.startsWith('Top-level await')) {
      throw error;
    }
    lowered = await run(job, 'module', false);
  }
  return renamesFunctions(lowered, functionNames) ? run(job, lowered.format, true) : lowered;
}

export function syntaxProblemOf(error: unknown): SyntaxProblem | undefined {
  const { text, location } = (error as Partial<TransformFailure>).errors?.[0] ?? {};
  if (!text || !location) return undefined;
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length;
  return { message: text, line: location.line, column };
}
