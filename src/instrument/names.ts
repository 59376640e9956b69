import type * as t from '@babel/types';
import { isCall } from './syntax.js';
import type { Walk } from './walk.js';

const ANONYMOUS = '(anonymous)';

/** What a reader would call this function or class: `parse`, `Lexer.next`, `(filter callback)`. */
export function functionName(walk: Walk, node: t.Function | t.Class, parent: t.Node): string {
  if ('id' in node && node.id) return nameOf(walk, node.id) ?? ANONYMOUS;
  const holder = 'key' in node ? node : parent;
  if ('key' in holder) {
    const key = nameOf(walk, holder.key) ?? '[computed]';
    const accessor =
      'kind' in holder && (holder.kind === 'get' || holder.kind === 'set') ? `${holder.kind} ` : '';
    const owner = holder.type.startsWith('Class') && walk.className !== ANONYMOUS ? `${walk.className}.` : '';
    return accessor + owner + key;
  }
  if (parent.type === 'VariableDeclarator') return nameOf(walk, parent.id) ?? ANONYMOUS;
  if (parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern') {
    return nameOf(walk, parent.left) ?? ANONYMOUS;
  }
  if (parent.type === 'ExportDefaultDeclaration') return 'default';
  const callee = isCall(parent) ? nameOf(walk, parent.callee) : undefined;
  return callee ? `(${callee} callback)` : ANONYMOUS;
}

function nameOf(walk: Walk, node: t.Node): string | undefined {
  switch (node.type) {
    case 'Identifier':
      return walk.sites.positionOf(node)?.name ?? node.name;
    case 'PrivateName':
      return `#${node.id.name}`;
    case 'StringLiteral':
    case 'NumericLiteral':
      return String(node.value);
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return nameOf(walk, node.property);
    default:
      return undefined;
  }
}
