import { ENGINE_LINE_BREAK } from '../../profile/source-lines.js';
import { printable } from '../../report/text/printable.js';
import type { SyntaxProblem } from './job.js';

export const SYNTAX_ERROR_CODE = 'ERR_LINETICK_SYNTAX';

const CONTEXT = 60;

/** An error whose message gives the place and shows the line. It has no stack, since that would be ours. */
export function syntaxError(
  path: string,
  source: string,
  { message, line, column }: SyntaxProblem,
): SyntaxError {
  const text = (source.split(ENGINE_LINE_BREAK)[line - 1] ?? '').replaceAll('\t', ' ');
  const from = Math.max(0, column - CONTEXT);
  const excerpt = `  ${printable(text.slice(from, column + CONTEXT))}\n  ${' '.repeat(column - from)}^`;
  const error = new SyntaxError(
    `${printable(`${path}:${line}:${column + 1}: syntax error: ${message}`)}\n${excerpt}`,
  );
  return Object.assign(error, { code: SYNTAX_ERROR_CODE, stack: `SyntaxError: ${error.message}` });
}
