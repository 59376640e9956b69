// Recognises the call by which a wrapper, such as one that retries, caches or logs, passes its own call on.

import type * as t from '@babel/types';
import { unparenthesized, type Call } from './syntax.js';
import type { Scope } from './walk.js';

function nameOf(node: t.Node): string | undefined {
  if (node.type === 'RestElement' || node.type === 'SpreadElement') return nameOf(node.argument);
  if (node.type === 'AssignmentPattern') return nameOf(node.left);
  return node.type === 'Identifier' ? node.name : undefined;
}

const parametersOf = ({ node }: Scope): t.Node[] => (node as t.Function | undefined)?.params ?? [];

function isParameter(name: string, scope: Scope | undefined): boolean {
  return Boolean(
    scope && (parametersOf(scope).some((each) => nameOf(each) === name) || isParameter(name, scope.outer)),
  );
}

/** Whether it calls a function that was handed in, or hands on the very arguments that its own function got. */
export function passesOn(scope: Scope, node: Call, parent?: t.Node): boolean {
  const callee = unparenthesized(node.callee);
  const isIndirect =
    callee.type === 'MemberExpression' && /^(apply|call)$/.test(nameOf(callee.property) ?? '');
  const target = nameOf(isIndirect ? callee.object : callee);
  if (target && isParameter(target, scope)) return true;
  const [given, taken] = [node.arguments.slice(Number(isIndirect)), parametersOf(scope)];
  if (given.length === 1 && nameOf(given[0]) === 'arguments') return true;
  const keepsResult =
    !parent ||
    /Statement$|^VariableDeclarator$|^(Await|ArrowFunction|Assignment)Expression$/.test(parent.type);
  return (
    keepsResult &&
    given.length > 0 &&
    given.length === taken.length &&
    given.every((each, at) => nameOf(each) && nameOf(each) === nameOf(taken[at]))
  );
}
