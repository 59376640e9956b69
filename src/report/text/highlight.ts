import jsTokens from 'js-tokens';
import { ENGINE_LINE_BREAK } from '../../profile/source-lines.js';

export type TokenKind = 'keyword' | 'string' | 'number' | 'comment' | 'plain';

export interface Token {
  kind: TokenKind;
  text: string;
}

const KEYWORDS = new Set(
  `abstract as async await break case catch class const continue debugger declare default delete do else enum export
   extends false finally for from function if implements import in instanceof interface let namespace new null of
   private protected public readonly return satisfies static super switch this throw true try type typeof undefined
   using var void while with yield`.split(/\s+/),
);

/** No report shows more of a line than this. */
export const LONGEST_LINE = 1000;
/** How far back to look for the start of a comment or a template. Only a very large file is not read from its start. */
const LOOK_BACK_CHARACTERS = 300_000;
/** So many lines are read ahead, and are not trusted at the start of a stretch. */
const SURE_LINES = 500;

function kindOf(type: string, text: string, previous: string): TokenKind {
  if (type === 'IdentifierName') return KEYWORDS.has(text) && !previous.endsWith('.') ? 'keyword' : 'plain';
  if (type.endsWith('Comment')) return 'comment';
  if (type === 'NumericLiteral') return 'number';
  return /String|Template|RegularExpression/.test(type) ? 'string' : 'plain';
}

/** The tokens of each line of `text`. */
export function tokenize(text: string): Token[][] {
  const lines: Token[][] = [[]];
  let previous = '';
  for (const { type, value } of jsTokens(text)) {
    const kind = kindOf(type, value, previous);
    value.split('\n').forEach((part, index) => {
      if (index > 0) lines.push([]);
      const line = lines.at(-1)!;
      if (line.at(-1)?.kind === kind) line.at(-1)!.text += part;
      else line.push({ kind, text: part });
    });
    previous = value;
  }
  return lines;
}

/** For each file, the stretch that was last read. */
const lastRead = new WeakMap<string[], { start: number; tokens: Token[][] }>();

/** Tokens for lines `from` to `to`, without reading all of what may be a huge file. */
export function highlight(lines: string[], from: number, to: number): Token[][] {
  let { start = 0, tokens = [] } = lastRead.get(lines) ?? {};
  if (from <= start + (start > 0 ? SURE_LINES : 0) || to > start + tokens.length) {
    start = from - 1;
    for (let left = LOOK_BACK_CHARACTERS; start > 0 && left > 0;) left -= lines[--start].length + 1;
    const text = lines
      .slice(start, to + SURE_LINES)
      .map((line) => line.slice(0, LONGEST_LINE).replace(ENGINE_LINE_BREAK, '\ufffd'));
    tokens = tokenize(text.join('\n'));
    lastRead.set(lines, { start, tokens });
  }
  return tokens.slice(from - 1 - start, to - start);
}
