// Matches the lines of two versions of a file, by their tokens, so that a line is recognised after edits around it.

import { diffArrays } from 'diff';
import jsTokens from 'js-tokens';

/** Lines of each version that hold the same code. Reformatting can join or split them. */
export type LineGroup = [before: number[], after: number[]];

/** Past this, files have too little in common for order to help, and lines are matched by text alone. */
const MAX_EDITS = 2000;
/** What formatters add, move and take away. */
const LAYOUT = /^([;,(){}]|\s*)$/;

interface Token {
  text: string;
  line: number;
  isName: boolean;
}

function tokensOf(lines: string[]): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (const { type, value } of jsTokens(lines.join('\n'))) {
    const text = type === 'StringLiteral' ? `'${value.slice(1, -1).replaceAll('\\', '')}` : value;
    if (!type.endsWith('Comment') && !LAYOUT.test(value)) {
      tokens.push({ text, line, isName: type === 'IdentifierName' && tokens.at(-1)?.text !== '.' });
    }
    line += value.split('\n').length - 1;
  }
  return tokens;
}

/** Calls `pair` with every token that both sides have, in order. */
function align(before: Token[], after: Token[], pair: (old: Token, now: Token) => void): void {
  const [oldTexts, newTexts] = [before, after].map((tokens) => tokens.map(({ text }) => text));
  let [old, now] = [0, 0];
  for (const { added, removed, count } of diffArrays(oldTexts, newTexts, { maxEditLength: MAX_EDITS }) ??
    []) {
    for (let at = 0; at < count && !added && !removed; at++) pair(before[old + at], after[now + at]);
    if (!added) old += count;
    if (!removed) now += count;
  }
}

/** The tokens to compare. A name that only one version has may have been renamed, so all such names become `\0`. */
function shapes(tokens: Token[], others: Token[]): Token[] {
  const known = new Set(others.map(({ text }) => text));
  const own = new Set(tokens.filter(({ isName }) => isName).map(({ text }) => text));
  return tokens.map((token) =>
    own.has(token.text) && !known.has(token.text) ? { ...token, text: '\0' } : token,
  );
}

function groupsByTokens(before: Token[], after: Token[]): LineGroup[] {
  const [old, now] = [shapes(before, after), shapes(after, before)];
  const paired = new Set<Token>();
  const groups: LineGroup[] = [];
  align(old, now, (a, b) => {
    paired.add(a).add(b);
    const last = groups.at(-1);
    const joins = last && (last[0].at(-1) === a.line || last[1].at(-1) === b.line);
    if (!joins) return void groups.push([[a.line], [b.line]]);
    [a, b].forEach(({ line }, side) => last[side].at(-1) === line || last[side].push(line));
  });
  // Drop a group if one of its lines has an unmatched token, since that line was edited. Also drop it if it holds
  // nothing but renamed names, which would match any other such line.
  const linesWith = (test: (token: Token) => boolean): Set<number>[] =>
    [old, now].map((tokens) => new Set(tokens.filter(test).map(({ line }) => line)));
  const edited = linesWith((token) => !paired.has(token));
  const known = linesWith(({ text }) => text !== '\0');
  return groups.filter((group) =>
    group.every(
      (lines, side) =>
        !lines.some((line) => edited[side].has(line)) && lines.some((line) => known[side].has(line)),
    ),
  );
}

export function matchLines(before: string[], after: string[]): LineGroup[] {
  const groups = groupsByTokens(tokensOf(before), tokensOf(after));
  const [taken, takenAfter] = [0, 1].map((side) => new Set(groups.flatMap((group) => group[side])));
  // What is left on both sides with the same text has moved.
  const spare = new Map<string, number[]>();
  for (let line = after.length; line > 0; line--) {
    const text = after[line - 1].trim();
    if (!spare.has(text)) spare.set(text, []);
    if (!takenAfter.has(line)) spare.get(text)!.push(line);
  }
  before.forEach((text, index) => {
    const moved = taken.has(index + 1) ? undefined : spare.get(text.trim())?.pop();
    if (moved) groups.push([[index + 1], [moved]]);
  });
  return groups;
}

/** From 0 to 1: how many of their different tokens two texts share. */
export function similarity(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter((text) => b.has(text)).length;
  return shared / (a.size + b.size - shared || 1);
}

export function vocabulary(source: string): Set<string> {
  return new Set(source.match(/[\w$]+/g));
}
