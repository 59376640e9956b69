import type { FunctionProfile } from './types.js';

/** Where V8, Babel and source maps start a new line. */
export const ENGINE_LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

/** Where a profile does. As in an editor, U+2028 and U+2029 do not count, unless the file has nothing else. */
function lineBreakOf(source: string): RegExp {
  return /[\n\r]/.test(source) ? /\r\n|[\n\r]/g : ENGINE_LINE_BREAK;
}

/** By its byte-order mark. */
export function encodingOf([first, second]: Uint8Array): string {
  return first === 0xff && second === 0xfe
    ? 'utf-16le'
    : first === 0xfe && second === 0xff
      ? 'utf-16be'
      : 'utf-8';
}

export function sourceLines(source: string): string[] {
  const lines = source.split(lineBreakOf(source));
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** The offset at which each line starts. */
export function lineStarts(source: string, lineBreak = lineBreakOf(source)): number[] {
  const starts = [0];
  for (const match of source.matchAll(lineBreak)) starts.push(match.index + match[0].length);
  return starts;
}

/** Converts the engine's line and column to a profile's. Undefined when they are always the same. */
export function toProfilePosition(
  source: string,
): ((line: number, column: number) => [number, number]) | undefined {
  if (!/[\u2028\u2029]/.test(source)) return undefined;
  const starts = lineStarts(source);
  let line = 0;
  const origins = lineStarts(source, ENGINE_LINE_BREAK).map((offset) => {
    while (starts[line] <= offset) line++;
    return [line, offset - starts[line - 1]];
  });
  return (engineLine, column) => [origins[engineLine - 1][0], origins[engineLine - 1][1] + column];
}

/** The innermost function that starts above a line and holds it. The oldest profiles do not say where one ends. */
export function functionAround(functions: FunctionProfile[], line: number): FunctionProfile | undefined {
  return functions.findLast((fn) => fn.line < line && line <= (fn.lastLine ?? 0));
}
