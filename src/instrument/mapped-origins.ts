// Origins for compiled code. A source map only says roughly where a token came from, so each answer is moved to
// the start of the statement, function or call that was written there.

import type * as t from '@babel/types';
import type { TraceMap } from '@jridgewell/trace-mapping';
import { remembered } from '../profile/remembered.js';
import { ENGINE_LINE_BREAK, lineStarts } from '../profile/source-lines.js';
import type { SiteKind } from '../profile/types.js';
import { unwrapper, type Origins, type Position, type Purpose, type Wrapper } from './origins.js';
import { segmentsAround } from './source-map.js';
import { callPlace, calleeName, isCall, isFunctionExpression, unparenthesized, type Call } from './syntax.js';
import { Written, type Span } from './written.js';

/** One of a map's sources. */
export interface Original {
  path: string;
  source: string;
  /** There is no such file, and the map holds its text. */
  onlyInMap?: boolean;
  /** If it has been read already. */
  written?: Written;
}

/** What stands before a node's first real token. Compilers add it, as in `(0, x.f)()`, and do not map it. */
const OPENING = /(?:\(\s*(?:0\s*,\s*)?|\/\*[^]*?\*\/\s*)*/y;

function closest(span: Span | undefined, test: (span: Span) => boolean): Span | undefined {
  while (span && !test(span)) span = span.parent;
  return span;
}

const lineOf = ({ anchor }: Span): number => anchor.loc!.start.line;
const isResult = ({ node, parent }: Span): boolean =>
  node.type === 'ReturnStatement' || (parent?.node as t.Function | undefined)?.body === node;

export class MappedOrigins implements Origins {
  private readonly unwrap: ReturnType<typeof unwrapper>;
  private readonly textOf = remembered((source: number) => {
    const { path, source: text, written = Written.read(text, path) } = this.originals[source]!;
    return { starts: lineStarts(text, ENGINE_LINE_BREAK), written };
  });
  /** The steps that have a site, and the compiled function that stands for each written one. */
  private readonly found = new Set<Span>();
  private readonly functions = new Map<Span, t.Node>();
  private readonly standIns = new Set<t.Node>();
  /** The compiled function that each step runs in. */
  private readonly homes = new Map<Span, t.Node | undefined>();

  /** `originals` has a hole for each source that is not to be profiled. */
  constructor(
    private readonly code: string,
    private readonly map: TraceMap,
    private readonly originals: (Original | undefined)[],
    wrapper?: Wrapper,
  ) {
    this.unwrap = unwrapper(code, wrapper);
  }

  siteOf(given: t.Node, purpose: Purpose, within: t.Node | undefined): Position | undefined {
    const [node, kind] =
      purpose === 'line call' ? [calleeName(given as Call), 'call' as const] : [given, purpose];
    const position = this.trace(node, kind);
    if (!position) return undefined;
    const { starts, written } = this.textOf(position.source);
    if (position.line > starts.length) throw new Error('it points past the end of a source');
    if (!written) return position;

    const offset = starts[position.line - 1] + position.column;
    const span = this.match(node, kind, within, written.at(offset), offset);
    if (!span || this.isOnLostLine(span)) return undefined;
    if (span.role === 'step') this.found.add(span);
    const { line, column } = span.anchor.loc!.start;
    const call =
      purpose === 'line call' && isCall(span.node) && span.anchor.start === offset
        ? callPlace(span.node)
        : undefined;
    return { source: position.source, line, column, name: span.name, title: span.title, call };
  }

  private match(
    node: t.Node,
    kind: SiteKind,
    within: t.Node | undefined,
    at: Span | undefined,
    offset: number,
  ): Span | undefined {
    if (kind === 'function') {
      const fn = closest(at, ({ role }) => role !== 'call' && role !== 'await');
      if (fn?.role !== 'function' || offset >= (fn.node as t.Function).body.start!) return undefined;
      if ((this.functions.get(fn) ?? node) !== node) return undefined;
      this.functions.set(fn, node);
      this.standIns.add(node);
      return fn;
    }
    if (kind === 'call' || kind === 'await') {
      // Of the calls in a chain, the one that is named here, or else the innermost.
      const isHere = ({ role, anchor }: Span): boolean => role === kind && anchor.start === offset;
      const span = closest(at, isHere) ?? closest(at, ({ role }) => role === kind || role === 'step');
      if (span?.role !== kind) return undefined;
      // Minifiers join `a(); b();` with a comma. Then the call counts for its statement.
      const step = closest(span, ({ role }) => role === 'step');
      if (step?.whole && unparenthesized(step.whole) === span.node) this.found.add(step);
      return span;
    }
    // Between a function's steps there is only scaffolding, but a step may begin with a function.
    const step = closest(
      at,
      ({ role, node: written }) =>
        role === 'step' ||
        role === 'inert' ||
        (role === 'function' && !(isFunctionExpression(written) && written.start === offset)),
    );
    if (step?.role !== 'step') return undefined;
    if (kind === 'pass') return /^(For\w*|While|DoWhile)Statement$/.test(step.node.type) ? step : undefined;
    // A compiler adds a getter for each export, and maps its `return` to the export statement. It runs at every read of
    // the export, so it must not count as a hit of that statement.
    const returns =
      node.type === 'ReturnStatement' || (kind === 'expression' && node.type !== 'VariableDeclarator');
    if (returns && within && !this.standIns.has(within) && !isResult(step)) return undefined;
    // Code that a compiler adds to a constructor is mapped to the class statement, which already has a site outside the
    // constructor. So a step only gets sites in the compiled function where it was first found.
    const isHoisted = node.type === 'VariableDeclaration' && node.declarations.every(({ init }) => !init);
    if (!this.homes.has(step) && !isHoisted) this.homes.set(step, within);
    return isHoisted || this.homes.get(step) === within ? step : undefined;
  }

  /**
   * Whether a minifier has removed the statement around `span` on its line. Such a line gets no sites, because the
   * count of one part of it would be shown as the line's hits.
   */
  private isOnLostLine(span: Span): boolean {
    for (let outer = span.parent; outer && lineOf(outer) === lineOf(span); outer = outer.parent) {
      if (outer.role === 'step' && !this.found.has(outer)) return true;
    }
    return false;
  }

  /** Where the map puts a node's first token. */
  private trace(node: t.Node, kind: SiteKind): Position | undefined {
    const { code } = this;
    OPENING.lastIndex = node.start!;
    const opening = kind === 'function' ? [''] : OPENING.exec(code)![0].split(ENGINE_LINE_BREAK);
    const offset = kind === 'function' ? node.start! : OPENING.lastIndex;
    const { line, column } = node.loc!.start;
    const at = this.unwrap(
      offset,
      line + opening.length - 1,
      (opening.length > 1 ? 0 : column) + opening.at(-1)!.length,
    );
    if (!at) return undefined;

    const [before, after] = segmentsAround(this.map, at.line, at.column);
    if (before) {
      const gap = code.slice(offset - (at.column - before.from), offset);
      const position = this.past(before, gap, offset);
      if (position) return this.originals[position.source] && position;
    }
    // The first token may be one that the compiler added, such as `var` or `static`.
    const end = after && offset + after.from - at.column;
    const isInHead = end !== undefined && end < node.end! && !/\{|=>/.test(code.slice(offset, end));
    return isInHead && this.originals[after!.source] ? after : undefined;
  }

  /** The place of a token that stands `gap` after a mapped one, if the mapping still holds there. */
  private past(mapped: Position, gap: string, offset: number): Position | undefined {
    const original = this.originals[mapped.source];
    if (!original) return mapped;
    const start = (this.textOf(mapped.source).starts[mapped.line - 1] ?? 0) + mapped.column;
    const isVerbatim = gap !== '' && original.source.startsWith(gap + this.code[offset], start);
    if (isVerbatim) return { ...mapped, column: mapped.column + gap.length };
    if (!/^[\s(;]*(0\s*,\s*)?$/.test(gap)) return undefined;
    // A map of whole lines points at their indentation.
    const indentation = /^[ \t]*/.exec(original.source.slice(start, start + 200))![0];
    return { ...mapped, column: mapped.column + indentation.length };
  }
}
