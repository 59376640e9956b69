// Node shows an uncaught error under the line that last threw it, and takes that line from the code that ran.
// When that code has probes in it, the display is made here instead, in the same form.

import { SYNTAX_ERROR_CODE } from '../loader/syntax-error.js';
import { UserError, codeOf } from '../../profile/errors.js';
import { ENGINE_LINE_BREAK, sourceLines } from '../../profile/source-lines.js';
import type { Support } from '../runtime/support.js';
import { attempt } from '../../system/attempt.js';
import { pathOfScript } from '../../system/paths.js';
import { inspect, pathToFileURL, readFileSync, types } from '../../system/pristine.js';
import type { Attached } from './attach.js';
import type { ChangedFiles } from './positions.js';
import { topFrames } from './stack-traces.js';

interface Arrow {
  name: string;
  lines: string[];
  line: number;
  column: number;
}

/** How far below `const error = new Error()` to look for `throw error`. */
const THROW_WITHIN_LINES = 30;
const { version } = process;

function atThrowStatement(error: unknown, files: ChangedFiles, support?: Support): Arrow | undefined {
  if (!support?.throwSite || !Object.is(support.thrownValue, error)) return undefined;
  const file = files.withSite(support.throwSite);
  if (!file?.unit) return undefined;
  const { base, sites, sources } = file.unit;
  const site = support.throwSite - base;
  const { path, source } = sources[sites.source[site]];
  const name = file.format === 'module' ? pathToFileURL(path).href : path;
  return { name, lines: sourceLines(source), line: sites.line[site], column: sites.column[site] };
}

function sourceOf(name: string, files: ChangedFiles): string | undefined {
  const internals = process as unknown as { binding(name: string): Record<string, string> };
  if (name.startsWith('node:')) return internals.binding('natives')[name.slice('node:'.length)];
  return files.find(name)?.loaded.source ?? readFileSync(pathOfScript(name) ?? name, 'utf8');
}

function atTopFrame(error: unknown, files: ChangedFiles): Arrow | undefined {
  const frame = types.isNativeError(error) && error.stack ? topFrames.get(error) : undefined;
  const name = frame?.getFileName();
  const source = name && attempt(() => sourceOf(name, files));
  if (!source) return undefined;
  return {
    name,
    lines: source.split(ENGINE_LINE_BREAK),
    line: frame!.getLineNumber()!,
    column: frame!.getColumnNumber()! - 1,
  };
}

/**
 * For unprofiled code, we only know where an error was made. This moves the arrow to a `throw` just before that place,
 * or to a `throw` of the same variable in the lines below.
 */
function towardsThrow(arrow: Arrow): Arrow {
  const { lines, line, column } = arrow;
  const lead = lines[line - 1].slice(0, column);
  if (/\bthrow\s+$/.test(lead)) return { ...arrow, column: lead.lastIndexOf('throw') };
  const variable = /(\w+) = $/.exec(lead)?.[1];
  const below = variable
    ? lines.slice(line, line + THROW_WITHIN_LINES).findIndex((text) => text.includes(`throw ${variable};`))
    : -1;
  return below < 0
    ? arrow
    : { ...arrow, line: line + below + 1, column: lines[line + below].indexOf('throw') };
}

function display(error: unknown, arrow: Arrow | undefined, colors: boolean): string {
  const text = arrow?.lines[arrow.line - 1] ?? '';
  const heading = arrow
    ? `${arrow.name}:${arrow.line}\n${text}\n${text.slice(0, arrow.column).replace(/[^\t]/g, ' ')}^\n`
    : '';
  const footing = `\nNode.js ${version}\n`;
  if (Object(error) !== error) {
    return `\n${heading}${String(error)}\n(Use \`node --trace-uncaught ...\` to show where the exception was thrown)\n${footing}`;
  }
  const shown = inspect(error, {
    colors,
    customInspect: false,
    depth: Math.max(inspect.defaultOptions.depth ?? 0, 5),
  });
  if (!types.isNativeError(error)) return `\n${heading}${shown}\n${footing}`;
  // Node puts a heading into the stack of an error that compiling raised.
  const hasHeading = !arrow || /^.*:\d+\n.*\n[ \t]*\^*\n/.test(shown);
  return `${hasHeading ? '' : `${heading}\n`}${shown}\n${footing}`;
}

/** What to print for an uncaught error, or undefined if Node's own display will be right. */
export function describeUncaught(
  error: unknown,
  fromPromise: boolean,
  { files, support }: Attached,
  colors: boolean,
): string | undefined {
  const isError = types.isNativeError(error);
  // An error from Node's hooks thread is a copy, and no longer a native one.
  if (
    error instanceof Error &&
    (codeOf(error) === SYNTAX_ERROR_CODE || error.name === new UserError().name)
  ) {
    return `linetick: ${error.message}\n`;
  }
  const made = atTopFrame(error, files);
  const isMadeInChangedFile = made !== undefined && files.find(made.name) !== undefined;
  // For a rejection, Node too goes by the error's stack.
  if (fromPromise && isError) return isMadeInChangedFile ? display(error, made, colors) : undefined;

  const thrown = atThrowStatement(error, files, support);
  if (thrown) return display(error, thrown, colors);
  if (support && Object.is(support.rethrownValue, error)) {
    return display(error, made && towardsThrow(made), colors);
  }
  // An error that profiled code made but did not throw was thrown by code that Node can show.
  const wasOnlyMade = made && /^new \w*Error\b/.test(made.lines[made.line - 1].slice(made.column));
  return isMadeInChangedFile && !wasOnlyMade ? display(error, made, colors) : undefined;
}
