// Questions about a node's own shape.

import type * as t from '@babel/types';
import { calleeName, isCall } from '../../instrument/syntax.js';

export { holds } from '../../instrument/syntax.js';

const TRANSPARENT = /^(TS(As|NonNull|Satisfies)Expression|TSTypeAssertion)$/;

export function withoutTypes(node: t.Node): t.Node {
  return TRANSPARENT.test(node.type) ? withoutTypes((node as t.TSAsExpression).expression) : node;
}

export function isMember(node: t.Node): node is t.MemberExpression {
  return node.type === 'MemberExpression' || node.type === 'OptionalMemberExpression';
}

/** `JSON.parse` for that, and an empty string for what is not a chain of names. */
export function dotted(given: t.Node | null | undefined): string {
  const node = given && withoutTypes(given);
  if (node?.type === 'Identifier') return node.name;
  if (node?.type === 'ThisExpression') return 'this';
  if (node?.type === 'PrivateName') return `#${node.id.name}`;
  const owner = node && isMember(node) && !node.computed && dotted(node.object);
  return owner ? `${owner}.${dotted(node.property)}` : '';
}

/** The whole callee of a call, as `dotted` gives it. */
export function calleeOf(node: t.Node): string {
  return isCall(node) ? dotted(node.callee) : '';
}

/** The last name in the callee of a call. */
export function methodOf(node: t.Node): string {
  if (!isCall(node)) return '';
  return dotted(isMember(node.callee) && !node.callee.computed ? node.callee.property : node.callee);
}

export const lineOf = (node: t.Node): number => (isCall(node) ? calleeName(node) : node).loc!.start.line;
