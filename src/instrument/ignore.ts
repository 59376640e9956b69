import { ENGINE_LINE_BREAK } from '../profile/source-lines.js';

const COMMENT = String.raw`(?:\/\/|\/\*+)\s*linetick-ignore`;
const FILE = new RegExp(String.raw`^\s*${COMMENT}-file\b`, 'm');
const FUNCTION = new RegExp(String.raw`^\s*${COMMENT}(?![\w-])`);
/** A blank line, a line of a comment, or a decorator. */
const NOT_CODE = /^\s*($|\/\/|\/\*(?!.*\*\/\s*\S)|\*(\s|\/|$)|@[\w.]+(\(.*\))?\s*$)/;

export function ignoresFile(source: string): boolean {
  return source.includes('linetick-ignore-file') && FILE.test(source);
}

/**
 * The first line of code after each `// linetick-ignore`. This reads the text and not the syntax tree,
 * because compilers drop comments.
 */
export function ignoredLines(source: string): Set<number> {
  const ignored = new Set<number>();
  if (!source.includes('linetick-ignore')) return ignored;
  let pending = false;
  source.split(ENGINE_LINE_BREAK).forEach((text, index) => {
    pending ||= FUNCTION.test(text);
    if (!pending || NOT_CODE.test(text)) return;
    ignored.add(index + 1);
    pending = false;
  });
  return ignored;
}
