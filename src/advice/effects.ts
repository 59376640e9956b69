// Finds what code changes or writes, as far as one file shows. Work whose input changes has to be repeated.

import type { NodePath } from '@babel/traverse';
import { calleeOf, isMember, methodOf, withoutTypes } from './shapes.js';

const CHANGES = /^(push|pop|shift|unshift|splice|reverse|fill|copyWithin|write\w*)$/;
const WRITES = /^(write|append|rename|copy|truncate|unlink|rm|save|update|insert|put)([A-Z]\w*)?$/;
const ALIASES = 4;

/** The calls under `path` that are named as writes to a file or a store. */
export function writesIn(path: NodePath): NodePath[] {
  const writes: NodePath[] = [];
  path.traverse({ CallExpression: (call) => void (WRITES.test(methodOf(call.node)) && writes.push(call)) });
  return writes;
}

/** Whether the value of an expression, or anything inside it, is changed under any name that it is given. */
export function isChanged(path: NodePath, depth = 0): boolean {
  const parent = path.parentPath!;
  const { node } = parent;
  if (withoutTypes(node) !== node) return isChanged(parent, depth);
  if (isMember(node) && path.key === 'object') {
    const user = parent.parentPath!;
    return (
      (user.isAssignmentExpression() && parent.key === 'left') ||
      user.isUpdateExpression() ||
      user.isUnaryExpression({ operator: 'delete' }) ||
      (parent.key === 'callee' ? CHANGES.test(methodOf(user.node)) : isChanged(parent, depth))
    );
  }
  if (path.listKey === 'arguments' && path.key === 0 && calleeOf(node) === 'Object.assign') return true;

  const named = parent.isVariableDeclarator()
    ? parent.get('id')
    : parent.isForOfStatement() || (parent.isAssignmentExpression() && path.key === 'right')
      ? (parent.get('left') as NodePath)
      : undefined;
  const uses = Object.keys(named?.getBindingIdentifiers() ?? {}).flatMap(
    (name) => named!.scope.getBinding(name)?.referencePaths ?? [],
  );
  return depth < ALIASES && uses.some((use) => isChanged(use, depth + 1));
}
