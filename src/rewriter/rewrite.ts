// One file, from its text to code with probes. This runs on the rewriter thread.

import { getHeapStatistics } from 'node:v8';
import * as vm from 'node:vm';
import type { SiteTable } from '../instrument/contract.js';
import { ignoredLines, ignoresFile } from '../instrument/ignore.js';
import { unwrapDynamicImports } from '../instrument/import-interop.js';
import { instrument, type InstrumentOptions, type ModuleFormat } from '../instrument/instrument.js';
import type { Locate } from '../instrument/sites.js';
import { outline } from '../instrument/typescript.js';
import type { Job, Rewrite, SyntaxProblem } from '../loader/job.js';
import { causeOf } from '../profile/errors.js';
import { ENGINE_LINE_BREAK, lineStarts, toProfilePosition } from '../profile/source-lines.js';
import type { Clock } from '../profile/types.js';
import { sourcesOf } from './sources.js';

/** Rewriting dense code takes this many bytes of heap for each character, at the most. */
const HEAP_PER_CHARACTER = 120;

/** Whether V8 itself accepts the code. Nothing is run. */
function compiles(code: string, format?: ModuleFormat): boolean {
  if (!format) return compiles(code, 'commonjs') || compiles(code, 'module');
  try {
    if (format === 'module') new vm.SourceTextModule(code);
    else vm.compileFunction(code, ['exports', 'require', 'module', '__filename', '__dirname']);
    return true;
  } catch {
    return false;
  }
}

function useProfileLines(sites: SiteTable, sources: string[]): void {
  const converters = sources.map(toProfilePosition);
  sites.source.forEach((source, site) => {
    const convert = converters[source];
    if (convert) [sites.line[site], sites.column[site]] = convert(sites.line[site], sites.column[site]);
  });
}

/** `sources` are the texts that `options.locate` points into. */
function addProbes(code: string, sources: string[], options: InstrumentOptions): Rewrite {
  const ignoredFiles = sources.map(ignoresFile);
  const ignored = sources.map(ignoredLines);
  const result = instrument(code, {
    ...options,
    isIgnored: ({ source, line }) => ignored[source]?.has(line),
    isWritten: (node, kind, position) =>
      !ignoredFiles[position.source] && (options.isWritten?.(node, kind, position) ?? true),
  });
  if (!compiles(result.code, result.format)) throw new Error('its rewritten form does not compile');
  const lineCounts = sources.map((source) => lineStarts(source, ENGINE_LINE_BREAK).length);
  if (result.sites.line.some((line, site) => !(line <= lineCounts[result.sites.source[site]]))) {
    throw new Error('it points past the end of a source');
  }
  useProfileLines(result.sites, sources);
  return result;
}

function reasonOf(error: unknown): string {
  return error instanceof RangeError ? 'it is nested too deeply' : causeOf(error);
}

function babelProblemOf(error: unknown): SyntaxProblem | undefined {
  const { message, loc } = error as { message: string; loc?: { line: number; column: number } };
  return loc && { message: message.replace(/\.? \(\d+:\d+\)$/, ''), line: loc.line, column: loc.column };
}

async function rewriteBuilt({ source, format, sourceMap }: Job, clock: Clock): Promise<Rewrite> {
  const { locator, parseSourceMap } = await import('../instrument/source-map.js');
  const map = parseSourceMap(sourceMap!.text);
  const sources = sourcesOf(map, sourceMap!);
  const result = addProbes(
    source,
    sources.map((each) => each.source),
    { clock, format, locate: locator(map) },
  );
  if (result.sites!.line.length === 0 && map.sources.length === 0) throw new Error('it maps nothing');
  return { ...result, sources };
}

async function rewriteJavaScript(job: Job, clock: Clock): Promise<Rewrite> {
  const { source, format } = job;
  let unmapped: string | undefined;
  try {
    if (job.sourceMap) return await rewriteBuilt(job, clock);
  } catch (error) {
    unmapped =
      error instanceof SyntaxError || error instanceof TypeError
        ? 'it is not a valid source map'
        : causeOf(error);
  }
  try {
    return { ...addProbes(source, [source], { clock, format }), unmapped };
  } catch (error) {
    return compiles(source, format)
      ? { unprofiled: reasonOf(error) }
      : { syntaxError: babelProblemOf(error) };
  }
}

/** Leaves out what esbuild put before the file's own code, which it maps to line 1 or to a source of its own. */
function withoutPrelude(locate: Locate, code: string, sources: readonly (string | null)[]): Locate {
  const end = code.indexOf('\nmodule.exports = __toCommonJS(');
  const lastLine = end < 0 ? 0 : code.slice(0, end + 1).split('\n').length;
  return (line, column) => {
    const position = line > lastLine ? locate(line, column) : undefined;
    return position && !sources[position.source]?.startsWith('<define:')
      ? { ...position, source: 0 }
      : undefined;
  };
}

async function exportsOf(code: string): Promise<Rewrite['exports']> {
  const lexer = await import('cjs-module-lexer');
  const { exports, reexports } = lexer.parse(code);
  return { names: exports, from: reexports };
}

async function rewriteDialect(job: Job): Promise<Rewrite> {
  const { lower, syntaxProblemOf } = await import('./lower.js');
  const { locator, parseSourceMap } = await import('../instrument/source-map.js');
  const { isWritten, functionNames } = outline(
    job.source,
    job.dialect!.startsWith('ts'),
    job.dialect!.endsWith('x'),
  );
  let plain: Rewrite;
  try {
    const { code, map, format } = await lower(job, functionNames);
    plain = {
      code,
      format,
      loweringMap: map,
      exports: format === 'commonjs' ? await exportsOf(code) : undefined,
    };
  } catch (error) {
    const syntaxError = syntaxProblemOf(error);
    if (!syntaxError) throw error;
    return { syntaxError };
  }
  if (!job.clock) return plain;
  try {
    const map = parseSourceMap(plain.loweringMap!);
    const locate = withoutPrelude(locator(map), plain.code!, map.sources);
    const options = { clock: job.clock, format: plain.format, locate, isWritten };
    return { ...plain, ...addProbes(plain.code!, [job.source], options) };
  } catch (error) {
    return { ...plain, unprofiled: reasonOf(error) };
  }
}

export async function rewrite(job: Job): Promise<Rewrite> {
  // A thread that ran out of memory could not answer, and the script's would wait for it for ever.
  if (job.clock && job.source.length * HEAP_PER_CHARACTER > getHeapStatistics().heap_size_limit) {
    return {
      ...(await rewrite({ ...job, clock: undefined })),
      unprofiled: "it is too large to rewrite within Node's heap limit",
    };
  }
  if (!job.dialect) return job.clock ? rewriteJavaScript(job, job.clock) : {};
  const result = await rewriteDialect(job);
  return result.code && job.unwrapsImports
    ? { ...result, code: unwrapDynamicImports(result.code, result.format!) }
    : result;
}
