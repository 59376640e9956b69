import * as vm from 'node:vm';
import type { SiteTable } from '../../instrument/contract.js';
import { ignoredLines } from '../../instrument/ignore.js';
import { instrument, type InstrumentOptions, type ModuleFormat } from '../../instrument/instrument.js';
import type { Origins } from '../../instrument/origins.js';
import type { Rewrite } from '../loader/job.js';
import { causeOf } from '../../profile/errors.js';
import { toProfilePosition } from '../../profile/source-lines.js';

/** Whether V8 itself accepts the code. Nothing is run. */
export function compiles(code: string, format?: ModuleFormat): boolean {
  if (!format) return compiles(code, 'commonjs') || compiles(code, 'module');
  try {
    if (format === 'module') new vm.SourceTextModule(code);
    else vm.compileFunction(code, ['exports', 'require', 'module', '__filename', '__dirname']);
    return true;
  } catch {
    return false;
  }
}

export function reasonOf(error: unknown): string {
  return error instanceof RangeError ? 'it is nested too deeply' : causeOf(error);
}

function useProfileLines(sites: SiteTable, sources: string[]): void {
  const converters = sources.map(toProfilePosition);
  sites.source.forEach((source, site) => {
    const convert = converters[source];
    if (convert) [sites.line[site], sites.column[site]] = convert(sites.line[site], sites.column[site]);
  });
}

/** `files` are what `options.origins` points into. */
export function addProbes(
  code: string,
  files: { source: string }[],
  options: InstrumentOptions & { origins: Origins },
): Rewrite {
  const sources = files.map(({ source }) => source);
  const ignored = sources.map(ignoredLines);
  const result = instrument(code, { ...options, isIgnored: ({ source, line }) => ignored[source].has(line) });
  if (options.mode !== 'sample' && !compiles(result.code, result.format)) {
    throw new Error('its rewritten form does not compile');
  }
  useProfileLines(result.sites, sources);
  return result;
}
