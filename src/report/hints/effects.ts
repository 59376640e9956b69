// Finds what code plainly changes or writes. That is a reason to give no hint. Its absence proves nothing, so a hint states its condition.

import type { NodePath } from '@babel/traverse';
import { allPaths, callsOf, pathsIn, returnedFrom } from './functions.js';
import { calleeOf, dotted, isMember, methodOf, withoutTypes } from './shapes.js';

const CHANGES = /^(push|pop|shift|unshift|splice|reverse|fill|copyWithin|write\w*)$/;
const WRITES = /^(write|append|rename|copy|truncate|unlink|rm|save|update|insert|put)([A-Z]\w*)?$/;
const COLLECTS = /^(push|add|set)$/;
const ALIASES = 4;

/** Whether a call is named as a write to a file or a store. */
export const isWrite = ({ node }: NodePath): boolean => WRITES.test(methodOf(node));

/** Whether a name or a property is assigned to or deleted here, in any of the ways that the language has. */
function isTarget({ parentPath, key, listKey }: NodePath): boolean {
  const parent = parentPath!;
  if (withoutTypes(parent.node) !== parent.node) return isTarget(parent);
  return (
    (key === 'left' && /^(Assignment|For(In|Of))/.test(parent.type)) ||
    (key === 'value' && parent.parentPath!.isObjectPattern()) ||
    (listKey === 'elements' && parent.isArrayPattern()) ||
    parent.isRestElement() ||
    parent.isUpdateExpression() ||
    parent.isUnaryExpression({ operator: 'delete' })
  );
}

/** The variables from outside `code` that it assigns to or adds to, or whose properties it sets. */
export function outerTargets(code: NodePath): string[] {
  return pathsIn(code).flatMap((at) => {
    const isAddedTo = at.key === 'callee' && isMember(at.node) && COLLECTS.test(methodOf(at.parent));
    let root = at;
    while (isMember(root.node)) root = root.get('object');
    const name = (isAddedTo || isTarget(at)) && dotted(root.node);
    return name && !at.scope.getBinding(name)?.path.isDescendant(code) ? name : [];
  });
}

/** The places in a file that assign to a property of this name, on whatever object. */
export function assignmentsTo(property: string, near: NodePath): NodePath[] {
  return allPaths(near).filter(
    (each) =>
      isMember(each.node) && !each.node.computed && dotted(each.node.property) === property && isTarget(each),
  );
}

/** Whether the value of an expression, or anything inside it, is changed under any name that it is given. */
export function isChanged(path: NodePath, depth = 0): boolean {
  const parent = path.parentPath!;
  const { node } = parent;
  if (withoutTypes(node) !== node) return isChanged(parent, depth);
  if (isMember(node) && path.key === 'object') {
    return (
      isTarget(parent) ||
      (parent.key === 'callee' ? CHANGES.test(methodOf(parent.parent)) : isChanged(parent, depth))
    );
  }
  if (path.listKey === 'arguments' && path.key === 0 && calleeOf(node) === 'Object.assign') return true;

  const named = parent.isVariableDeclarator()
    ? parent.get('id')
    : parent.isForOfStatement() || (parent.isAssignmentExpression() && path.key === 'right')
      ? (parent.get('left') as NodePath)
      : undefined;
  const fn = returnedFrom(path);
  const uses = fn
    ? callsOf(fn)
    : Object.keys(named?.getBindingIdentifiers() ?? {}).flatMap(
        (name) => named!.scope.getBinding(name)?.referencePaths ?? [],
      );
  return depth < ALIASES && uses.some((use) => isChanged(use, depth + 1));
}
