// One file, from its text to code with probes.

import * as Module from 'node:module';
import { dirname } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { asWritten } from '../../instrument/origins.js';
import { findSourceMap } from '../loader/find-source-map.js';
import { unmapped, unprofiled, type Job, type Rewrite, type SyntaxProblem } from '../loader/job.js';
import { Selector } from '../loader/selection.js';
import { causeOf } from '../../profile/errors.js';
import type { Mode } from '../../profile/types.js';
import { addProbes, compiles, reasonOf } from './add-probes.js';

/** Rewriting dense code takes this many bytes of heap for each character, at the most. */
const HEAP_PER_CHARACTER = 120;

function babelProblemOf(error: unknown): SyntaxProblem | undefined {
  const { message, loc } = error as { message: string; loc?: { line: number; column: number } };
  return loc && { message: message.replace(/\.? \(\d+:\d+\)$/, ''), line: loc.line, column: loc.column };
}

function rewriteBuilt(job: Job, mode: Mode): Rewrite {
  const { source, format, wrapper } = job;
  const { parseSourceMap } =
    require('../../instrument/source-map.js') as typeof import('../../instrument/source-map.js');
  const { MappedOrigins } =
    require('../../instrument/mapped-origins.js') as typeof import('../../instrument/mapped-origins.js');
  const { originalsOf } = require('./originals.js') as typeof import('./originals.js');
  const map = parseSourceMap(job.sourceMap!.text);
  if (map.sources.length === 0) throw new Error('it maps nothing');
  const { originals, ...rest } = originalsOf(map, job.path, job.sourceMap!);
  if (!originals.some(Boolean)) return rest;
  const origins = new MappedOrigins(source, map, originals, wrapper);
  const sources = originals.map((original) => original ?? { path: '', source: '' });
  return {
    ...addProbes(source, sources, { mode, format, origins, isScript: Boolean(wrapper) }),
    sources,
    ...rest,
  };
}

export function rewriteJavaScript(job: Job, mode: Mode): Rewrite {
  const { path, source, format, wrapper, hasTypes } = job;
  let notes: Rewrite['notes'];
  try {
    if (job.sourceMap) return rewriteBuilt(job, mode);
  } catch (error) {
    const isInvalid = error instanceof SyntaxError || error instanceof TypeError;
    notes = unmapped(isInvalid ? 'it is not a valid source map' : causeOf(error));
    if (!new Selector(job.sourceMap!.selection).isSelected(path)) {
      return { notes: unprofiled('its source map cannot be used') };
    }
  }
  try {
    const written = job.written ?? (wrapper && source.slice(wrapper.before, source.length - wrapper.after));
    const sources = [{ path, source: written ?? source }];
    const options = {
      mode,
      format,
      hasTypes,
      origins: asWritten(source, wrapper),
      isScript: Boolean(wrapper),
    };
    return {
      ...addProbes(source, sources, options),
      sources: written === undefined ? undefined : sources,
      notes,
    };
  } catch (error) {
    return compiles(source, format)
      ? { notes: unprofiled(reasonOf(error)) }
      : { syntaxError: babelProblemOf(error) };
  }
}

/** TypeScript that Node would have run goes through Node's own compiler. */
function rewriteErasable(job: Job, mode: Mode): Rewrite {
  const { path, source, transformsTypes } = job;
  let code: string;
  try {
    const options = transformsTypes ? ({ mode: 'transform', sourceMap: true, sourceUrl: path } as const) : {};
    code = Module.stripTypeScriptTypes(source, options);
  } catch (error) {
    // If Node cannot run the file, it will say why.
    return 'stripTypeScriptTypes' in Module ? {} : { notes: unprofiled(causeOf(error)) };
  }
  const map = transformsTypes ? findSourceMap(path, code) : undefined;
  const selection = { cwd: dirname(path), script: path, include: [], exclude: [] };
  const sourceMap = map && { ...map, selection, isFresh: true };
  const result = rewriteJavaScript({ ...job, source: code, written: source, sourceMap }, mode);
  return { ...result, syntaxError: undefined };
}

export async function rewrite(job: Job): Promise<Rewrite> {
  const { mode, source } = job;
  // A thread that ran out of memory could not answer, and the script's would wait for it for ever.
  if (mode && source.length * HEAP_PER_CHARACTER > getHeapStatistics().heap_size_limit) {
    const notes = unprofiled("it is too large to rewrite within Node's heap limit");
    return { ...(await rewrite({ ...job, mode: undefined })), notes };
  }
  if (job.lowering) {
    return (require('./dialect.js') as typeof import('./dialect.js')).rewriteDialect(job, job.lowering);
  }
  if (!mode) return {};
  const result = (job.dialect ? rewriteErasable : rewriteJavaScript)(job, mode);
  if (!job.isLexed || !result.code) return result;
  return {
    ...result,
    code: (require('./exports.js') as typeof import('./exports.js')).keepingExports(result.code),
  };
}
