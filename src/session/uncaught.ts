// Node shows an uncaught error under the line that threw it, and takes that line from the code that ran. When
// that code has probes in it, the display is made here instead, in the same form.

import { pathToFileURL } from 'node:url';
import { inspect, types } from 'node:util';
import { SYNTAX_ERROR_CODE } from '../loader/syntax-error.js';
import { UserError, codeOf } from '../profile/errors.js';
import { ENGINE_LINE_BREAK, sourceLines } from '../profile/source-lines.js';
import type { Support } from '../runtime/support.js';
import type { ChangedFiles } from './positions.js';
import { topFrames } from './stack-traces.js';

interface Arrow {
  name: string;
  line: number;
  column: number;
  text: string;
}

const { version } = process;

function atThrowStatement(error: unknown, files: ChangedFiles, support?: Support): Arrow | undefined {
  if (!support?.throwSite || !Object.is(support.thrownValue, error)) return undefined;
  const file = files.withSite(support.throwSite);
  if (!file?.unit) return undefined;
  const { base, sites, sources } = file.unit;
  const site = support.throwSite - base;
  const { path, source } = sources[sites.source[site]];
  const name = file.format === 'module' ? pathToFileURL(path).href : path;
  return {
    name,
    line: sites.line[site],
    column: sites.column[site],
    text: sourceLines(source)[sites.line[site] - 1],
  };
}

function atTopFrame(error: unknown, files: ChangedFiles): Arrow | undefined {
  if (!types.isNativeError(error) || !error.stack) return undefined;
  const frame = topFrames.get(error);
  const file = files.find(frame?.getFileName());
  if (!frame || !file) return undefined;
  const line = frame.getLineNumber()!;
  const text = file.loaded.source.split(ENGINE_LINE_BREAK)[line - 1] ?? '';
  return { name: frame.getFileName()!, line, column: frame.getColumnNumber()! - 1, text };
}

function findArrow(
  error: unknown,
  fromPromise: boolean,
  files: ChangedFiles,
  support?: Support,
): Arrow | undefined {
  const created = atTopFrame(error, files);
  if (fromPromise && types.isNativeError(error)) return created;
  // An error that profiled code made but did not throw was thrown by code that Node can show.
  const wasOnlyMade = created && /^new \w*Error\b/.test(created.text.slice(created.column));
  return atThrowStatement(error, files, support) ?? (wasOnlyMade ? undefined : created);
}

/** What to print for an uncaught error, or undefined if Node's own display will be right. */
export function describeUncaught(
  error: unknown,
  fromPromise: boolean,
  files: ChangedFiles,
  colors: boolean,
  support?: Support,
): string | undefined {
  const isOurs =
    types.isNativeError(error) &&
    (codeOf(error) === SYNTAX_ERROR_CODE || error.name === new UserError().name);
  if (isOurs) return `linetick: ${error.message}\n`;
  const arrow = findArrow(error, fromPromise, files, support);
  if (!arrow) return undefined;
  const indent = arrow.text.slice(0, arrow.column).replace(/[^\t]/g, ' ');
  const heading = `${arrow.name}:${arrow.line}\n${arrow.text}\n${indent}^\n`;
  const footing = `\nNode.js ${version}\n`;
  if (Object(error) !== error) {
    return `\n${heading}${String(error)}\n(Use \`node --trace-uncaught ...\` to show where the exception was thrown)\n${footing}`;
  }
  const shown = inspect(error, {
    colors,
    customInspect: false,
    depth: Math.max(inspect.defaultOptions.depth ?? 0, 5),
  });
  return types.isNativeError(error) ? `${heading}\n${shown}\n${footing}` : `\n${heading}${shown}\n${footing}`;
}
