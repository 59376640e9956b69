// TypeScript and JSX to JavaScript, with esbuild and the settings that tsx uses.

import { stop, transform, type TransformFailure, type TransformOptions, type TransformResult } from 'esbuild';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ModuleFormat } from '../../instrument/instrument.js';
import type { Job, Lowering, SyntaxProblem } from '../loader/job.js';

export interface Lowered {
  code: string;
  map: string;
  format: ModuleFormat;
}

/** The names that Node gives every CommonJS file. One that declares them again needs a scope of its own. */
const REDECLARES = /\b(const|let|class)\b[^=;]*\b(__dirname|__filename|require|module|exports)\b/;

/** CommonJS has no `import.meta`, so it gets one made of what it has. */
function commonJsOptions({ path, source }: Job): TransformOptions {
  const known = { url: pathToFileURL(path).href, filename: path, dirname: dirname(path) };
  const defines = Object.entries(known).map(
    ([key, value]) => [`import.meta.${key}`, JSON.stringify(value)] as const,
  );
  const resolve = `(name) => /^\\.{0,2}\\/|^\\w+:/.test(name) ? new URL(name, __meta.url).href
    : require("node:module").isBuiltin(name) ? "node:" + name : require("node:url").pathToFileURL(require.resolve(name)).href`;
  const meta = source.includes('import.meta')
    ? `const __meta = { ...${JSON.stringify(known)}, main: require.main === module, resolve: ${resolve} };`
    : '';
  const [banner, footer] = meta || REDECLARES.test(source) ? [`${meta}(() => {`, '})();'] : [];
  return {
    format: 'cjs',
    define: { 'import.meta': '__meta', ...Object.fromEntries(defines) },
    banner,
    footer,
  };
}

async function run(job: Job, lowering: Lowering, format: ModuleFormat, keepNames: boolean): Promise<Lowered> {
  const { path } = job;
  const moduleOptions: TransformOptions = {
    format: 'esm',
    define: lowering.isEntry ? { 'import.meta.main': 'true' } : {},
  };
  const options: TransformOptions = {
    loader: job.dialect as TransformOptions['loader'],
    sourcefile: path,
    ...(format === 'module' ? moduleOptions : commonJsOptions(job)),
    platform: 'node',
    target: `node${process.versions.node}`,
    tsconfigRaw: { compilerOptions: lowering.compilerOptions ?? {} },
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
  const prefixed = [...code.matchAll(/\b_([\w$]+)\b/g)].map(([, name]) => name);
  const namesDefault = /\w_default(\(| = (class|async|function|\())/.test(code);
  return namesDefault || [...names, ...prefixed].some((name) => functionNames.has(name));
}

export async function lower(
  job: Job,
  lowering: Lowering,
  functionNames = new Set<string>(),
): Promise<Lowered> {
  let lowered: Lowered;
  try {
    lowered = await run(job, lowering, job.format ?? 'commonjs', false);
  } catch (error) {
    if (job.path.endsWith('.cts') || !syntaxProblemOf(error)?.message.startsWith('Top-level await')) {
      throw error;
    }
    lowered = await run(job, lowering, 'module', false);
  }
  return renamesFunctions(lowered, functionNames) ? run(job, lowering, lowered.format, true) : lowered;
}

export function syntaxProblemOf(error: unknown): SyntaxProblem | undefined {
  const { text, location } = (error as Partial<TransformFailure>).errors?.[0] ?? {};
  if (!text || !location) return undefined;
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length;
  return { message: text, line: location.line, column };
}
