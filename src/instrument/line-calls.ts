// A line that holds several calls gets its time split between them. Each such "line call" has a number like a site's,
// which is stored just before the call is made, but it has no counter. We only know at the end of the walk whether a
// line has several calls, so the probes' text is filled in then.

import type { Node } from '@babel/types';
import { addTo } from '../profile/statistics.js';
import { NO_SITE, SUPPORT } from './contract.js';
import { evaluates, isCall, isSuspension, isWorthTiming, type Call } from './syntax.js';
import type { PendingLineCall, Walk } from './walk.js';

const takesTime = (node: Node): boolean =>
  isCall(node) || isSuspension(node) || node.type === 'SpreadElement';

/** Undefined for a call that is not timed by itself. */
export function beginLineCall(walk: Walk, node: Call, site: number): PendingLineCall | undefined {
  const position =
    walk.options.mode !== 'sample' &&
    site !== NO_SITE &&
    walk.scope.framed &&
    isWorthTiming(node) &&
    walk.positionOf(node, 'line call');
  if (!position || !position.call || !walk.sites.isOnLineOf(site, position)) return undefined;
  const lineCall = { ...position.call, site, probes: walk.probes, insertions: [] };
  walk.lineCalls.push(lineCall);
  return lineCall;
}

function around(
  walk: Walk,
  lineCall: PendingLineCall,
  node: Node,
  visit: () => void,
  texts: ((store: string) => string)[],
): void {
  lineCall.insertions.push([walk.before(node), texts[0]]);
  visit();
  lineCall.insertions.push([walk.after(node), texts[1]]);
}

const LEADING = [(store: string): string => `(${store},`, (): string => ')'];
const TRAILING = [(): string => `${SUPPORT}.pass(`, (store: string): string => `,${store})`];

/** `f(a)` becomes `($[0]=9,f(a))`, if nothing in it takes time and V8 will not quote it. */
export function lineCallAroundCall(
  walk: Walk,
  lineCall: PendingLineCall,
  node: Call,
  visit: () => void,
): boolean {
  const isSimple = ![node.callee, ...node.arguments].some((child) =>
    evaluates(child, (inner) => isCall(inner) || isSuspension(inner)),
  );
  if (!isSimple || walk.quoted || node.type === 'OptionalCallExpression') return false;
  around(walk, lineCall, node, visit, LEADING);
  return true;
}

/** Otherwise the last argument carries the store: `f(($[0]=9,a))`, or `f(r.pass(g(),$[0]=9))`. */
export function lineCallAroundArgument(
  walk: Walk,
  lineCall: PendingLineCall,
  node: Node,
  hasProbes: boolean,
  visit: () => void,
): void {
  if (node.type !== 'SpreadElement') {
    return around(walk, lineCall, node, visit, hasProbes || evaluates(node, takesTime) ? TRAILING : LEADING);
  }
  visit();
  lineCall.insertions.push([walk.after(node), (store) => `,...(${store},[])`]);
}

/** Whether nothing that takes time can follow this call before the next probe. */
function isLast(walk: Walk, node: Call, parent: Node): boolean {
  if (isCall(parent)) return parent.arguments.at(-1) === node && isWorthTiming(parent);
  if (parent.type === 'VariableDeclarator') return parent === walk.lastDeclarator;
  return /^(Expression|Return|Throw|If)Statement$|^(ArrowFunction|Await)Expression$/.test(parent.type);
}

/** `f(a) === b` becomes `r.pass(f(a),$[0]=7) === b`, so that the rest of the line is not the call's time. */
export function endingLineCall(
  walk: Walk,
  lineCall: PendingLineCall,
  node: Call,
  parent: Node,
  visit: () => void,
): void {
  const isInChain = parent.type.startsWith('Optional') && !(isCall(parent) && parent.callee !== node);
  if (walk.quoted || isInChain || isLast(walk, node, parent)) return visit();
  const end = (): string => `,${lineCall.probes.endLineCall(lineCall.site)})`;
  around(walk, lineCall, node, visit, [TRAILING[0], end]);
}

export function placeLineCalls(walk: Walk): void {
  const { table } = walk.sites;
  const lineOf = ({ site }: PendingLineCall): number => table.source[site] * 2 ** 28 + table.line[site];
  const counts = new Map<number, number>();
  for (const lineCall of walk.lineCalls) addTo(counts, lineOf(lineCall), 1);
  const sharing = walk.lineCalls.filter((each) => counts.get(lineOf(each))! > 1);
  for (const { probes, insertions, ...lineCall } of sharing) {
    const store = probes.lineCall(table.line.length + table.lineCalls.length);
    table.lineCalls.push(lineCall);
    for (const [insertion, text] of insertions) insertion.text = text(store);
  }
}
