// Looks up the measured hits and time of a syntax node.

import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import {
  callPlace,
  calleeName,
  isCall,
  isFunctionExpression,
  isWorthTiming,
} from '../../instrument/syntax.js';
import { pushTo, sum } from '../../profile/statistics.js';
import type { FileProfile, LineProfile, SiteKind, SiteProfile } from '../../profile/types.js';
import { holds, lineOf, methodOf } from './shapes.js';
import { madeFrom } from './values.js';

/** Calls that are over too soon to be what a line's time went to. */
const TRIFLING = /^(push|has|get|set|add|now|String|Number|Boolean|isArray)$/;

const isInCallback = (node: t.Node, call: t.Node): boolean =>
  isCall(call) &&
  call.arguments.some((each) => isFunctionExpression(each) && holds(each, (inner) => inner === node));

/** What is known of the run beyond one file. */
export interface RunFacts {
  files: FileProfile[];
  /** The largest that the heap was seen to be. */
  heapBytes: number;
  /** Whether times of a few nanoseconds mean anything. */
  areTimesFine: boolean;
}

export class Figures {
  private readonly lines: Map<number, LineProfile>;
  private readonly sites = new Map<number, SiteProfile[]>();

  /** Code must take `leastMs` to be worth a hint, and a wait `leastWaitMs`. */
  constructor(
    readonly file: FileProfile,
    readonly leastMs: number,
    readonly leastWaitMs: number,
    readonly run: RunFacts = { files: [], heapBytes: Infinity, areTimesFine: false },
  ) {
    this.lines = new Map(file.lines.map((line) => [line.line, line]));
    for (const site of file.sites) pushTo(this.sites, site[0], site);
  }

  lineOf(node: t.Node): LineProfile | undefined {
    return this.lines.get(lineOf(node));
  }

  /** How often a function was called, or how many passes a loop made. */
  hitsOf(node: t.Node, kind: SiteKind): number | undefined {
    const { line, column } = node.loc!.start;
    return this.sites.get(line)?.find((site) => site[1] === column && site[2] === kind)?.[3];
  }

  /** How often the statement, or the nearest site within it, that holds this node ran. */
  runs(path: NodePath): number {
    for (let at: NodePath | null = path; at?.parentPath; at = at.parentPath) {
      const { node, parentPath, key } = at;
      const isInHeader = parentPath.isLoop() && (key === 'test' || key === 'update' || key === 'left');
      const hits =
        (isCall(node) ? this.hitsOf(calleeName(node), 'call') : undefined) ??
        (at.isStatement() && !isInHeader ? this.hitsOf(node, 'statement') : undefined) ??
        (key === 'body' || key === 'value' || at.isVariableDeclarator()
          ? this.hitsOf(node, 'expression')
          : undefined) ??
        (isInHeader ? this.hitsOf(parentPath.node, 'pass') : undefined) ??
        (parentPath.isFunction() ? (this.hitsOf(parentPath.node, 'function') ?? 0) : undefined);
      if (hits !== undefined) return hits;
    }
    return 1;
  }

  /** The self time of all the lines that a node spans. */
  spanMs({ loc }: t.Node, from = loc!.start.line): number {
    let ms = 0;
    for (let line = from; line <= loc!.end.line; line++) ms += this.lines.get(line)?.selfMs ?? 0;
    return ms;
  }

  /** The time that is known to be in a call, with the callbacks that are written inside it. A `partner` is no rival. */
  callMs(path: NodePath, partner?: t.Node): number {
    const node = path.node as t.CallExpression;
    const line = this.lineOf(node);
    if (!line) return 0;
    const callbacks = node.arguments.filter(isFunctionExpression);
    const belowMs = sum(
      callbacks.map((callback) => this.spanMs(callback, Math.max(line.line + 1, callback.loc!.start.line))),
    );
    if (!line.calls) return belowMs + (this.hasRivals(path, line.line, partner) ? 0 : line.selfMs);
    const { column, endColumn } = callPlace(node);
    const isOwn = (call: { column: number; endColumn: number }): boolean =>
      (call.column === column && call.endColumn === endColumn) ||
      callbacks.some(
        ({ loc }) =>
          loc!.start.line === line.line &&
          call.column >= loc!.start.column &&
          (loc!.end.line > line.line || call.column < loc!.end.column),
      );
    return belowMs + sum(line.calls.filter(isOwn).map(({ selfMs }) => selfMs));
  }

  /** The time of a literal that copies, which is no call. It is on the line of the site that holds the literal. */
  literalMs(path: NodePath): number {
    const holder = path.find(
      (at) =>
        at.isStatement() ||
        at.parentPath!.isFunction() ||
        Boolean(isCall(at.node) && this.hitsOf(calleeName(at.node), 'call')),
    )!;
    const line = this.lineOf(holder.node);
    if (!line) return 0;
    const isSpreadLater = (column: number): boolean =>
      path.node.loc!.start.line !== line.line || column > path.node.loc!.start.column;
    // A call that runs the function which holds the literal has the literal's time as its own.
    const rivals = line.calls?.filter(
      ({ column, name }) =>
        !TRIFLING.test(name) && (isSpreadLater(column) || !holder.parentPath!.isFunction()),
    );
    if (rivals) return line.selfMs - sum(rivals.map(({ selfMs }) => selfMs));
    return this.hasRivals(path, line.line) ? 0 : line.selfMs;
  }

  /** Without figures for each call: whether the line holds other work that may be where its time went. */
  private hasRivals(path: NodePath, line: number, partner?: t.Node): boolean {
    const isRival = (node: t.Node): boolean => {
      if (node === path.node || !isCall(node) || lineOf(node) !== line || !isWorthTiming(node)) return false;
      if (node === partner || isInCallback(path.node, node) || isInCallback(node, path.node)) return false;
      const isProfiled =
        node.callee.type === 'Identifier' &&
        /Function/.test(madeFrom(path.scope.getBinding(node.callee.name))?.type ?? '');
      return !isProfiled && !TRIFLING.test(methodOf(node));
    };
    const outermost = path.getAncestry().filter((at) => at.isStatement() && at.node.loc!.start.line <= line);
    return holds(
      (outermost.findLast((at) => at.node.loc!.start.line === line) ?? outermost[0] ?? path).node,
      isRival,
    );
  }
}
