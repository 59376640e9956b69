// On a line that holds several calls, each stores a part of the line's site just before it is made. A part has no
// counter. Whether a line has several is only known at the end, so the text is filled in then.

import type { Node } from '@babel/types';
import { NO_SITE, SUPPORT } from './contract.js';
import { evaluates, isCall, isSuspension, isWorthTiming, type Call } from './syntax.js';
import type { PendingPart, Walk } from './walk.js';

const takesTime = (node: Node): boolean =>
  isCall(node) || isSuspension(node) || node.type === 'SpreadElement';

/** Undefined for a call that is not timed by itself. */
export function beginPart(walk: Walk, node: Call, site: number): PendingPart | undefined {
  const position =
    site !== NO_SITE && walk.scope.framed && isWorthTiming(node) && walk.positionOf(node, 'part');
  if (!position || !position.call || !walk.sites.isOnLineOf(site, position)) return undefined;
  const part = { ...position.call, site, probes: walk.probes, insertions: [] };
  walk.parts.push(part);
  return part;
}

function around(
  walk: Walk,
  part: PendingPart,
  node: Node,
  visit: () => void,
  texts: ((store: string) => string)[],
): void {
  part.insertions.push([walk.before(node), texts[0]]);
  visit();
  part.insertions.push([walk.after(node), texts[1]]);
}

const LEADING = [(store: string): string => `(${store},`, (): string => ')'];
const TRAILING = [(): string => `${SUPPORT}.pass(`, (store: string): string => `,${store})`];

/** `f(a)` becomes `($[0]=9,f(a))`, if nothing in it takes time and V8 will not quote it. */
export function partAroundCall(walk: Walk, part: PendingPart, node: Call, visit: () => void): boolean {
  const isSimple = ![node.callee, ...node.arguments].some((child) =>
    evaluates(child, (inner) => isCall(inner) || isSuspension(inner)),
  );
  if (!isSimple || walk.quoted || node.type === 'OptionalCallExpression') return false;
  around(walk, part, node, visit, LEADING);
  return true;
}

/** Otherwise the last argument carries the store: `f(($[0]=9,a))`, or `f(r.pass(g(),$[0]=9))`. */
export function partAroundArgument(
  walk: Walk,
  part: PendingPart,
  node: Node,
  hasProbes: boolean,
  visit: () => void,
): void {
  if (node.type !== 'SpreadElement') {
    return around(walk, part, node, visit, hasProbes || evaluates(node, takesTime) ? TRAILING : LEADING);
  }
  visit();
  part.insertions.push([walk.after(node), (store) => `,...(${store},[])`]);
}

export function placeParts(walk: Walk): void {
  const { table } = walk.sites;
  const lineOf = ({ site }: PendingPart): number => table.source[site] * 2 ** 28 + table.line[site];
  const counts = new Map<number, number>();
  for (const part of walk.parts) counts.set(lineOf(part), (counts.get(lineOf(part)) ?? 0) + 1);
  for (const { probes, insertions, ...part } of walk.parts.filter((each) => counts.get(lineOf(each))! > 1)) {
    const store = probes.part(table.line.length + table.parts.length);
    table.parts.push(part);
    for (const [insertion, text] of insertions) insertion.text = text(store);
  }
}
