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
/** How far back to look for the start of a comment or a template. */
const LOOK_BACK_LINES = 100;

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

/** Tokens for lines `from` to `to`, without reading all of what may be a huge file. */
export function highlight(lines: string[], from: number, to: number): Token[][] {
  const start = Math.max(0, from - 1 - LOOK_BACK_LINES);
  const text = lines
    .slice(start, to)
    .map((line) => line.slice(0, LONGEST_LINE).replace(ENGINE_LINE_BREAK, '\ufffd'));
  return tokenize(text.join('\n')).slice(from - 1 - start);
}
